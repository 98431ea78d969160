"""Listing, growing and pruning option tables."""
