"""The engine that takes every combination of rules. The others are quicker special cases of it."""
