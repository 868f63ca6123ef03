"""The product list: its file, and the reading and writing of spreadsheets."""
