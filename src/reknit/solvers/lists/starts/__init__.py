"""Timetables to start the search over lists from."""
