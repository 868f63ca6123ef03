"""Outputs over the network, which deliver each scan at least once and in order."""
