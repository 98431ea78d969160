"""The exact solvers, and pymoo's algorithms with our operators."""
