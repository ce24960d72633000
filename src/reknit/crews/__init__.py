"""Planning for several crews. `auto.py` is the search; `baseline.py` deals out one crew's order."""
