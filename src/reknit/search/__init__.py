"""The searches: the paper's in `paper`, ours in `auto`, and what they share."""
