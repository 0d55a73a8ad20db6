"""Temporary: the cells are now in `mapp.bayes.pool`."""
