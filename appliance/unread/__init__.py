"""Items whose bars were seen but never read, and the likely reason."""
