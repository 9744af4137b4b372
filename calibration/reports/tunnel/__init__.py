"""A tunnel calibration's certificate, workbook, plots and tables, and a tunnel's settings in words."""
