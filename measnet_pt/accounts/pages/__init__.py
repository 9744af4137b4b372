"""The pages of the network's accounts."""
