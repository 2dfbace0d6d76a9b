"""What the command and the editor both do with a scenario: pose it, check it, solve it and repair it."""
