"""The engine for named people and shared tasks."""
