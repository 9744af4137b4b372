"""Bytes as they arrive: kinds of file, code pages, zip archives, JSON and TOML, and pictures."""
