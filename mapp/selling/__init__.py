"""Real sales: reading bids, pricing them, and keeping the results."""
