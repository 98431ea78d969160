"""Option tables, the encoding and the pymoo problem."""
