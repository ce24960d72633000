"""The searches and the bounds."""
