"""Files as tables of rows, and rows as files. Private to graphstore, and free of SQL.

A readable format is a module with `EXTENSIONS`, `recognises(source)` and `read(source, options)`,
listed in `registry.FORMATS`. A writer takes an `output.Output`.
"""
