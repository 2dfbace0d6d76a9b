"""Balances as text, tables, figures and pages."""
