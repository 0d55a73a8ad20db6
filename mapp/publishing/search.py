"""A Sphinx extension whose search finds sections, and not only pages.

Sphinx's own search leads to the top of a page, and drops the 2 of "Theorem 2".
This lists every section, glossary entry and documented object, and
book/_static/search.js ranks them.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from docutils import nodes
from sphinx import addnodes

if TYPE_CHECKING:
    from sphinx.application import Sphinx

INDEX = "sections.js"
BOLD = "\N{START OF HEADING}"  # which no text holds
UNSEEN = nodes.raw, nodes.comment, nodes.system_message


def is_result(node: Any) -> bool:
    """Whether a node is a section, a documented object or a glossary entry."""
    if isinstance(node, nodes.section):  # A theorem's body has no title.
        return isinstance(node[0], nodes.title)
    listed = isinstance(node, addnodes.desc | nodes.definition_list_item)
    return listed and bool(node[0]["ids"])


def own_text(node: Any) -> str:
    """A node's text, with its bold marked, less any result within it."""
    if isinstance(node, nodes.Text):
        return str(node)
    # An output's plain text repeats what its Markdown says.
    unseen = isinstance(node, UNSEEN) or node.get("mime_type") == "text/plain"
    if unseen or is_result(node):
        return ""
    text = "".join(map(own_text, node.children))
    if isinstance(node, nodes.math | nodes.math_block) and "\\" in text:
        text = "…"  # TeX cannot be read in an excerpt.
    if isinstance(node, nodes.strong):
        return f"{BOLD}{text}{BOLD}"
    return text if isinstance(node, nodes.Inline) else f"{text} "


def entries(page: Any) -> Iterator[dict[str, str]]:
    """Each result on a page, with the terms that it defines in bold."""
    for node in page.findall(is_result):
        head, *body = node.children
        anchor = (head["ids"] or node["ids"])[0]
        is_object = isinstance(node, addnodes.desc)
        parts = "".join(map(own_text, body)).split(BOLD)
        yield {
            "anchor": anchor,
            "title": anchor if is_object else head.astext(),
            "bold": "; ".join(parts[1::2]),
            "text": " ".join("".join(parts).split()),
        }


def write_index(app: "Sphinx", error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    found = [
        entry
        | {
            "page": app.builder.get_target_uri(name),
            "within": app.env.titles[name].astext(),
        }
        for name in app.env.collect_relations()  # in reading order
        for entry in entries(app.env.get_doctree(name))
    ]
    script = f"const SECTIONS = {json.dumps(found)};\n"
    Path(app.outdir, "_static", INDEX).write_text(script, encoding="utf-8")


def add_scripts(app: "Sphinx", page: str, *_: Any) -> None:
    if page == "search":
        for script in INDEX, "search.js":
            app.add_js_file(script, loading_method="defer")


def setup(app: "Sphinx") -> dict[str, bool]:
    app.connect("html-page-context", add_scripts)
    app.connect("build-finished", write_index)
    return {"parallel_read_safe": True}
