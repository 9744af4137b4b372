"""What the readers of a round and of values for a consensus share: tables with a row per participant."""
