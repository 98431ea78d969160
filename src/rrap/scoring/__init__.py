"""Genes, the one scorer, and the pymoo problem."""
