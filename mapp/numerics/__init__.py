"""Arrays, grids and Newton's method."""
