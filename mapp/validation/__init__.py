"""Errors, and the checks on what a caller hands in."""
