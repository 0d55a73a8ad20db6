"""The chapters on the whole sale."""

CHAPTERS = (
    "returning",
    "terms",
    "invitations",
    "features",
    "segments",
    "answers",
    "signalling",
)
