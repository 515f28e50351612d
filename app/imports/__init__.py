"""Files in: from a CSV or XLSX file to a market or to histories."""
