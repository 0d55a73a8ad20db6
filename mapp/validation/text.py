"""Users' text, made safe to show."""

import re

# Control characters, line separators and the overrides of text direction.
_CONTROLS = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]"
)


def plain(text: str) -> str:
    """Spell out the characters that a terminal would obey and not show."""
    return _CONTROLS.sub(
        lambda match: match[0].encode("unicode_escape").decode(), text
    )
