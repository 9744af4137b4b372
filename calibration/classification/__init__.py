"""Classification: how far a cup anemometer strays in real wind.

The sections and tables that are cited are those of the ACCUWIND report on cup anemometer classification
(2006).
"""
