"""The samples or step means of a tunnel run, read from a file."""
