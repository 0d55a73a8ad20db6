"""What `mapp.numerics` has lost."""
