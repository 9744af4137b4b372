"""A rotor's characterisation and classification as plots, tables and a PDF."""
