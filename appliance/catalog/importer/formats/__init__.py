"""Turns a CSV file or a workbook into rows of cells."""
