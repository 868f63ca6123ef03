"""The running station: its wiring, the scan loop, and the care of the process."""
