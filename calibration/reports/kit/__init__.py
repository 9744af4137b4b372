"""What the reports of every subject are built from: PDF blocks, plot style, sheets and tables of text."""
