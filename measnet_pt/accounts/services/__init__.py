"""Every write to the network's accounts."""
