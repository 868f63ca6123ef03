"""Recovers the modules of a QR or Data Matrix code that is blurred, bent or steeply tilted."""
