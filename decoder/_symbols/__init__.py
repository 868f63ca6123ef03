"""What the standards say of each symbology: tables, layouts, check digits and text."""
