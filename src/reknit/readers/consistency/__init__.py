"""Input that says one thing twice, in lines and in columns or in two rows, tested against itself."""
