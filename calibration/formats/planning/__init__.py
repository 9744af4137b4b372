"""Readers for the tables from which a round is set up: the network, and a plan's anemometers."""
