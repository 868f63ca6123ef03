"""Read rates on public photos, beside those of other readers."""
