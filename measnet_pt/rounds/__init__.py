"""Proficiency test rounds.

`access` says who may do what, `round_state` and `review_state` how a round stands, and `queries` what one user
may see of that. `services` holds every write. `pages` and `api` are thin. A subject has the same noun in each.
"""
