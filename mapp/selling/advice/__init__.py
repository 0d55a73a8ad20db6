"""The parts of a plan and of a backtest."""
