"""Programs that make the decoder's weights from rendered data. The library never needs them."""
