"""A certificate as a PDF: the words on its pages, its table, and the details in its text.

Nothing here knows one laboratory's layout. The table is found by its geometry, and then understood as any other.
"""
