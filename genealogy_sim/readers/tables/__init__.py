"""Read a file of any format into a table of text cells, and interpret each cell."""
