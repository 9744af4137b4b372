"""Plots, PDFs, workbooks and wording, made from result objects. Each subject has a package, and all use `kit`."""
