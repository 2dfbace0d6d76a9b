"""The engine for bundle lines. Its bound is a linear relaxation, whose prices also guide both of its searches."""
