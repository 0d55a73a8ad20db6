"""The default method: three chapters, and the numerics that they call."""

CHAPTERS = "model", "history", "default"
