"""Read bids in three steps: load a grid, sniff its layout, and parse it."""
