"""The HTTP API of the network's accounts."""
