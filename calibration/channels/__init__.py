"""Measurement channels: their calibration, error budget and drift. Values keep the channel's own unit.

The sections that are cited are those of the paper on measurement errors and drift in wind turbine field
testing on which docs/channels.md rests.
"""
