"""A field calibration's sheets, workbook, plots and tables."""
