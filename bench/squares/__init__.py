"""Benchmarks of QR and Data Matrix codes out of focus, on rendered packs."""
