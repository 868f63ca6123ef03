"""Questions to the history that need the product list too: names, searches by name, totals."""
