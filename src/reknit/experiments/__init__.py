"""Tools for studying the methods, starting with problems to try them on."""
