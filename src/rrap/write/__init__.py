"""CSV, plots and reports out."""
