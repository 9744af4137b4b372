"""The report on a facility (F.7). It quotes studies, and so it stands above them and not in `reports/`."""
