"""Files as tables of cells, and rows as files. There is no SQL here."""
