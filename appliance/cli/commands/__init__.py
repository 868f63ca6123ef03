"""One module for each command of `scanstation`."""
