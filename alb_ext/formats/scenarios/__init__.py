"""Scenarios: lines as the editor holds them, with every cell as it was typed."""
