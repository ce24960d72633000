"""A guide for each kind of objective. `protocol` says what one is."""
