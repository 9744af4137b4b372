"""Proficiency test rounds.

`access` says who may do what, `round_state` how a round stands, `queries` what one user may see of that, and
`services` holds every write. `pages` and `api` are thin.
"""
