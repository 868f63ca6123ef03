"""The codes that zxing-cpp reads for us, and the GS1 data in them."""
