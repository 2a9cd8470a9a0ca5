"""Reading a run: its tables, its summary and its pictures."""
