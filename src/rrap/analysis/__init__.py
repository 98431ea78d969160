"""Signature, importance, life curves, simulation and uncertainty."""
