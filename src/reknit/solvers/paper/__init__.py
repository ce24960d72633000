"""The methods of Averbakh and Pereira's paper. `methods` wires them together from their parts."""
