"""The methods. `methods.py` is their table, and `solve.py` the one entry point."""
