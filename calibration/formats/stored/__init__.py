"""The formats that we write and must always read again. Each carries a version."""
