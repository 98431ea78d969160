"""Lifetimes, redundancy types and switches: what one subsystem achieves."""
