"""What people touch: the `alb` command. Nothing here is public but the command itself."""
