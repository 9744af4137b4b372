"""The general table reader, which knows no format of ours. `reader.py` has its entry point, `read_table`."""
