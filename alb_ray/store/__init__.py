"""The SQLite file of a study."""
