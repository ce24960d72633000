"""From bytes to a table, or straight to a problem: one format a file."""
