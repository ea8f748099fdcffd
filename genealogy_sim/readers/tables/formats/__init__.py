"""Each kind of file into rows of text cells: archives, text, workbooks and programs' own files."""
