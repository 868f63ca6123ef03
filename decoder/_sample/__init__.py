"""Turns a region into profiles: grey levels across the bars, averaged along them."""
