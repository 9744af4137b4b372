"""A proficiency test's report, workbook, plots and wording."""
