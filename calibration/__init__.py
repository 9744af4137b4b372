"""Anemometer calibration and proficiency testing by the MEASNET procedure.

The public names are those that docs/library.md lists. The rest may change.

In the docstrings, "version 1" is MEASNET's Cup Anemometer Calibration Procedure of 1997, and "version 3" its
Anemometer Calibration Procedure of 2020, which has the clauses F.1 to F.8 and the Annexes A and B. "ACCUWIND"
is that project's report on cup anemometer classification (2006). u is a standard uncertainty, and U an
expanded one (k = 2).
"""

__version__ = "0.1.0"
