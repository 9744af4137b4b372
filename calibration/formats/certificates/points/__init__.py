"""A certificate's table of points, understood by its numbers.

Headings propose what a column is (`headings`), and arithmetic confirms it (`line_columns`,
`uncertainty_columns`). So the table can be in any language, or have no headings. `reading` has the steps in order.
"""
