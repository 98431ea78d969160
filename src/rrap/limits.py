"""The sizes past which input is refused. docs/limits.md lists them."""

MAX_UNITS = 1_000
"""Units in one subsystem."""

MAX_LISTED_OPTIONS = 400_000
"""Options of one subsystem that are listed in full; past it they are searched."""

MAX_DIAGRAM_NODES = 2_000_000
"""Nodes made while a structure is compiled."""
