"""From the cells of a row to rates, amounts, dates and conventions."""
