"""The report, and how problems and plans show in a notebook."""
