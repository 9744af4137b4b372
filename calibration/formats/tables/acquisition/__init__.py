"""The files of acquisition programs, as grids of cells for the table reader."""
