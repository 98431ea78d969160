"""Files, tables and Python objects in."""
