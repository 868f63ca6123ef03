"""What the station reports about itself: live state, faults, the log and sd_notify."""
