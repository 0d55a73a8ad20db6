"""A real sale: terms, checks, plans, backtests, reports and notices."""
