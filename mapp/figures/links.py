"""The book's links, as a folder of tutorials needs them.

The book links to a section as ``[text](#label)``, from any page. Jupyter knows
no labels, and finds a section by its notebook and its heading. The tutorials
also share one folder, and come without the manual.
"""

import re
from functools import cache
from pathlib import Path
from urllib.parse import quote

#: Set while the site is built, so that the chapters' outputs keep their links.
ON_SITE = "MAPP_BUILDING_SITE"
_LABELLED = re.compile(r"(?m)^\(([\w:-]+)\)=\n+#+ (.+)$")
_LINK = re.compile(
    r"\[(?P<text>[^\[\]]+)\]"
    r"\((?=[\w#.])(?P<page>[\w/.-]+\.(?:md|ipynb|html))?(?:#(?P<label>[\w:-]+))?\)"
)


@cache
def addresses() -> dict[str, str]:
    """Return the tutorials' address of each chapter's file and each label."""
    found = {}
    package = Path(__file__).parents[1]
    for folder in package, package / "bayes", package / "extensions":
        for module in folder.glob("*.py"):
            source = module.read_text(encoding="utf-8")
            if source.startswith("# %% [markdown]"):
                name = f"{module.stem}.ipynb"
                found[name] = name
                for label, heading in _LABELLED.findall(source):
                    anchor = quote(heading.replace(" ", "-"), safe=":,?'")
                    found[label] = f"{name}#{anchor}"
    return found


def flat_links(markdown: str, here: str = "") -> str:
    """Point links at the tutorials, and leave those to the manual as text.

    ``here`` is the file of the notebook that the text is in, if it is known.
    """

    def flat(link: re.Match[str]) -> str:
        known, page = addresses(), Path(link["page"] or "").name
        address = known.get(link["label"]) or known.get(page)
        if not address:
            return link["text"]
        if address.startswith(f"{here}#"):
            address = address.removeprefix(here)
        return f"[{link['text']}]({address})"

    return _LINK.sub(flat, markdown)
