"""The published instances: finding them on disk, and fetching them when asked."""
