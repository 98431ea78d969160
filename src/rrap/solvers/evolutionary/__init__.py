"""pymoo's algorithms, with our operators. Heavy imports wait until a part is used."""
