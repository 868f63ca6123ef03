"""What every other package uses: the scan record, errors, the disk and safe text."""
