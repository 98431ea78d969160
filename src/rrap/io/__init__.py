"""Problem files and tables in; CSV, plots and reports out."""
