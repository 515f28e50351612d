"""Where a table is in its sheet, and what each column holds."""
