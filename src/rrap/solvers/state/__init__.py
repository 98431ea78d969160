"""What a run may use and has found."""
