"""The chapters on the whole sale."""

CHAPTERS = (
    "returning",
    "collusion",
    "terms",
    "invitations",
    "features",
    "segments",
    "answers",
    "signalling",
)
