"""Algorithms by problems by seeds, under one budget."""
