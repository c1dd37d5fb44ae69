"""Checks the arguments that callers pass, and turns them into arrays."""
