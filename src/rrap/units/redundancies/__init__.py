"""The built-in redundancy types, each of which chooses among the methods, and common causes."""
