"""The compiled parts that the solvers share."""
