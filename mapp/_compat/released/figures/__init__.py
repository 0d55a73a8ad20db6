"""Figures that only released tutorials draw."""
