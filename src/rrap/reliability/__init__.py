"""Lifetimes, redundancy types and structures."""
