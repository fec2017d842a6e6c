"""A clustering in words and tables: its summary and its report."""
