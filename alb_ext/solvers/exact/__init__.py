"""The exact and beam solvers. docs/algorithms.md explains how the parts fit."""
