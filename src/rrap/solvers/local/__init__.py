"""Heuristics that read the option tables: greedy starts, exchanges, and the polish of variables."""
