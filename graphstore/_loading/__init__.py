"""From tables of cells to a stored graph. `load.load` names the steps in order."""
