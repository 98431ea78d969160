"""How the unreliability and the survival of a batch of options are computed or simulated."""
