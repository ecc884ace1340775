"""Writers, each of which takes an `OutputTable`."""
