"""Gathers each package's section of the settings, and lays the page's over the system's."""
