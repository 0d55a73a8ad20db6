"""Guess a legacy code page from the few accented words of a list of names.

Detectors need running prose, and on a dozen names they often pick a page at
random. So each page is first scored by how many words it turns into
something that one language could spell, and the detector only breaks ties.
"""

import re
from contextlib import suppress
from itertools import islice

from mapp.reading.currencies import meanings

_WESTERN = "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúüªº áàâãçéêíóôõú àèéìòù åäöé æøåé"
# For each page, the letters beyond ASCII that each of its languages uses.
_LATIN = {
    "cp1252": _WESTERN + " àçèéíïòóúü äöõüšž",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž "
    "ăâîşţ äöüß ëç",
    "cp1254": "çğıİöşüâîû",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äöõüšž",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_OTHER = {
    "cp1251": "[а-яёіїєґўђјљњћџ]+",
    "cp1253": "[α-ωά-ίό-ώϊϋΐΰ]+(?<!σ)",
    "cp1255": "[אבגדהוזחטיכלמנסעפצקרשת]*[א-ת]",
    "cp1256": "[ء-يپچژکگ]+",
    "cp874": "[ก-ฮเ-ไ][ก-๎]+",
}
# The two-byte codes of the characters in everyday use.
_EAST_ASIAN = {
    "cp932": rb"[\x81-\x83\x88-\x97].|\x98[\x40-\x72]",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa4-\xc6].",
}
# In order of preference: the common, and the hard to match by chance, first.
_PAGES = (
    *("cp1252", "cp1250", "cp1254", "cp1257"),
    *("cp1255", "cp1251", "cp1253", "cp1256"),
    *("cp932", "cp949", "gbk", "cp950", "cp874", "mac_roman", "cp850"),
)
_WORD = re.compile(r"[^\0-@\[-`{-\x7f\s]+")
_PUNCTUATION = re.compile(r"(?<=\w)’(?=\w)|(?<!\w)[–—“„«]|[–—”»®™](?!\w)")


def likeliest(data: bytes) -> str | None:
    """The code page that makes the most sense of the data, if any does."""
    lines = re.finditer(rb"[^\r\n]+", data)
    accented = (line[0][:2000] for line in lines if not line[0].isascii())
    sample = b"\n".join(dict.fromkeys(islice(accented, 500)))
    scores = {page: _score(sample, page) for page in _PAGES}
    while scores:
        best = max(scores.values())
        tied = [page for page in scores if scores[page] == best]
        # Half of everyday Chinese also reads as Korean, so a little is unsure.
        few = len(set(re.findall(rb"[\x80-\xff].", sample))) < 6
        if few and tied[:2] == ["cp949", "gbk"]:
            return None
        unsure = best and tied[0] in _OTHER and len(tied) > 1
        page = _detected(sample, tied) if unsure else tied[0]
        with suppress(UnicodeError):
            data.decode(page)
            return page
        del scores[page]
    return None


def _score(sample: bytes, page: str) -> float:
    decoded = _PUNCTUATION.sub(" ", sample.decode(page, errors="replace"))
    words = {word for word in _WORD.findall(decoded) if not word.isascii()}
    return sum(_plausible(word, page) for word in words) / max(len(words), 1)


def _plausible(word: str, page: str) -> bool:
    if meanings(word):
        return True
    if page in _EAST_ASIAN:
        common = b"(?s)(?:" + _EAST_ASIAN[page] + b"){2,}"
        return bool(re.fullmatch(common, word.encode(page, errors="replace")))
    inner = word[1:]
    if not word.isupper() and any(c.isupper() for c in inner if c > "\x7f"):
        return False
    lower = word.replace("İ", "i").lower()
    if page in _OTHER:
        return bool(re.fullmatch(_OTHER[page], lower))
    accents = [letter for letter in lower if not letter.isascii()]
    return (len(accents) < len(word) or len(word) == 1) and any(
        set(accents) <= set(alphabet) for alphabet in _LATIN[page].split()
    )


def _detected(sample: bytes, pages: list[str]) -> str:
    """The page that a detector is sure of, or else the first."""
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[\x80-\xff]+", sample))
    match = from_bytes(words, cp_isolation=pages).best()
    if match and match.coherence and match.encoding in pages:
        return match.encoding
    return pages[0]
