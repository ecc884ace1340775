"""The command line: parse, call `GraphStore`, print. Its Python names are private."""
