"""The engine for stations with a schedule: two sides, crews and set-up times."""
