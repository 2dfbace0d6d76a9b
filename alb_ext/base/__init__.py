"""Errors, argument checks, exact times, safe text and files. It imports nothing else of alb."""
