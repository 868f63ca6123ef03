"""The care of the daemon's process: its signals, its memory and its clock."""
