"""Takes a shop's CSV or xlsx file into the product list."""
