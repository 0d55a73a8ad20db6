"""A notice as an email, in whose headers the seller's text stays text."""

import re
from email import policy
from email.header import Header
from email.message import EmailMessage

from mapp.validation.text import plain

_ATOM = r"[\w!#$%&'*+/=?^`{|}~-]+"
_ADDRESS = re.compile(rf"({_ATOM}(?:\.{_ATOM})*)@([\w-]+(?:\.[\w-]+)+)")
_WORDS = re.compile(r"[A-Za-z0-9]+( [A-Za-z0-9]+)*")
# The headers are encoded here. If the library parsed them, it would obey a
# name that is spelt like an encoded word, such as =?utf-8?q?=0ABcc:?=.
_AS_GIVEN = policy.SMTP.clone(refold_source="none", cte_type="7bit")
LINE = 76  # characters, the most for a line with an encoded word
SUBJECT = 200  # characters: a dataset's name can be far longer


def mailbox(text: str) -> str | None:
    """One address as a header holds it, or None if the text is not one."""
    found = _ADDRESS.fullmatch(text.strip())
    if not found or "=?" in text or len(text.encode()) > 254:
        return None
    try:
        return f"{found[1]}@{found[2].encode('idna').decode()}"
    except UnicodeError:
        return None


def draft(name: str, address: str, subject: str, body: str) -> bytes:
    """A message with no sender or date: whatever sends it adds those."""
    message = EmailMessage(_AS_GIVEN)
    shown = encoded(name, "To") if name and "@" not in name else ""
    # Mail programs disagree on how to join a name of several encoded words.
    fits = shown and "\n" not in shown
    to = f"{shown} <{address}>" if fits else address
    message.set_raw("To", to.encode().decode("ascii", "surrogateescape"))
    message.set_raw("Subject", encoded(subject[:SUBJECT], "Subject"))
    message["X-Unsent"] = "1"  # Outlook and Thunderbird then open it to send.
    message.set_content(body)
    # An address that is not ASCII has no encoding, and stays UTF-8.
    return message.as_bytes(policy=_AS_GIVEN.clone(cte_type="8bit"))


def encoded(text: str, header: str) -> str:
    """Text for a header: as it is if it is only words, or else encoded."""
    if _WORDS.fullmatch(text) and len(f"{header}: {text}") <= LINE:
        return text
    return Header(plain(text), "utf-8", LINE, header).encode()
