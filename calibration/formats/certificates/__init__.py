"""A laboratory's calibration certificate, read from a table, a PDF or IEA Task 43 JSON."""
