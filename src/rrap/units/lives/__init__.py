"""The life of one unit: the built-in lifetimes, and what duty, age and assemblies make of them."""
