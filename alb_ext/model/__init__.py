"""What a line, a balance and a result are."""
