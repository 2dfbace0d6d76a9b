"""What the engines for people and for schedules share. Both build a line station by station, from partial lines."""
