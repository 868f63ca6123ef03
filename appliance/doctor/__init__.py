"""`scanstation doctor`, and the trial that the installer gives a new version."""
