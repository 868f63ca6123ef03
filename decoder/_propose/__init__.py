"""Proposes where a fit starts, by a small network. Nothing that it says is believed unproven."""
