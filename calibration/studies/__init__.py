"""Studies: calculations that take one table and a few options, and give a result with checks and a plot.

Each kind has one module in `kinds/`, with the parts that `definition.Kind` asks for, and `catalogue.py` finds it by
its name. The command line and the site are both made from these. The other modules hold what the kinds share.
"""
