"""Selling round after round, from a market file."""
