"""graphstore as a backend of NetworkX, which imports this only when a call needs it."""
