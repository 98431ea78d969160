"""Solvers that prove their answer. docs/exact.md gives the method and says when a result is a proof."""
