"""What the app does with a project: read it, change it, and search for plans."""
