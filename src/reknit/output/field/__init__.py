"""What a crew takes with it: printed sheets, and files for a phone."""
