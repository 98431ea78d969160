"""Hook specifications, base classes and the registry."""
