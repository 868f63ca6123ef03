"""Gathers each package's section of the settings, and reads them from the TOML file."""
