"""Groups the codes of every symbology into items."""
