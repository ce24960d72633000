"""The project folder: what it holds, and how it is kept."""
