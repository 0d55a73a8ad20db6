"""What a sale writes: spreadsheets, notices and the report."""
