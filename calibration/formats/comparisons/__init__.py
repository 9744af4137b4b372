"""A round's results and the values for a consensus: tables with a row for each participant."""
