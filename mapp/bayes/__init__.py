"""The chapters on the default method."""

CHAPTERS = "no_history", "posterior", "prior", "scale", "default"
