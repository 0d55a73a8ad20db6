"""The chapters on the whole sale."""

CHAPTERS = (
    "returning",
    "later",
    "delivery",
    "invitations",
    "features",
    "signalling",
)
