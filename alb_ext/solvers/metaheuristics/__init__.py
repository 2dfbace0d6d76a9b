"""The population methods and constructive rules."""
