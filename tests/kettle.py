"""A small line that many tests share. At a cycle time of 90 it needs 5 stations."""

TIMES = dict(zip("ABCDEFGHIJKL", (21, 44, 26, 35, 19, 47, 38, 29, 23, 16, 52, 41), strict=True))
ARCS = [tuple(arc) for arc in ("AB", "BC", "DE", "CF", "EF", "CG", "FH", "GH", "HJ", "IJ", "JK", "IL")]
