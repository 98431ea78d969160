"""A whole system, ready to compute: its subsystems, diagram, measures, limits and variables."""
