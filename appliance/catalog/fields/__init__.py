"""The values of a product as people write them: numbers, prices and label layouts."""
