"""Stored runs that only released tutorials show."""
