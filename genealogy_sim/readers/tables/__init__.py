"""Any container into a table of text cells, and what one cell says."""
