"""Takes a shop's CSV file or workbook into the product list."""
