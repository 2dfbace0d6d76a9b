"""Running a plan: the driver loop, and the workers that it hands batches to."""
