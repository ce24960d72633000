"""What outputs say and draw, whatever their format: sentences, tables, layers and curves."""
