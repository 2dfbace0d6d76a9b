"""The solver for lines with rules. docs/algorithms.md explains how the parts fit."""
