"""A module for each kind of study. Each ends in `KIND`, which names its parts, and is listed in the catalogue."""
