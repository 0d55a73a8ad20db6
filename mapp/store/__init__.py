"""The market file: its tables, its transactions and its rounds."""
