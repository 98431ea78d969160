"""Reliability-redundancy allocation."""
