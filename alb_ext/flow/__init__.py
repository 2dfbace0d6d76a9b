"""What a balance gives when it runs: simulation, buffers and the order of launch. It reads plans, and makes none."""
