"""The built-in parts of the evolutionary algorithms. Heavy imports wait until a part is used."""
