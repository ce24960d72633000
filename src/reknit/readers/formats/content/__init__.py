"""What a file's bytes are: their text, their JSON, and their format."""
