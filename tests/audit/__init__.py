"""An audit of what the solver claims. `make audit` runs it; docs/architecture.md says what it covers."""
