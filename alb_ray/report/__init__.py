"""The report page, its figures, and the exported tables."""
