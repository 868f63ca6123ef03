"""Taking stock with no screen: the cards, the counting, and the report."""
