"""Write the command line's reference page from the commands' own help."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from mapp.cli import app

PAGE = Path(__file__).parent.parent / "book" / "reference" / "cli.md"
MARKER = "<!-- `make sync` writes the rest from the commands' help. -->\n"


def prose(text: str) -> str:
    """Help text as Markdown, with its flags as code."""
    text = re.sub(r"(?<![`\w])--[a-z][\w-]*", r"`\g<0>`", text)
    return text.replace("|", r"\|").replace("$", r"\$")


def value(parameter: Any) -> str:
    return str(parameter.metavar or parameter.name.upper()).strip("[].")


def row(parameter: Any) -> str:
    name, notes = value(parameter), [prose(parameter.help)]
    if parameter.param_type_name == "option":
        flag = ", ".join(parameter.opts)
        name = flag if parameter.is_flag else f"{flag} {name}"
        if parameter.required:
            notes.append("Required.")
    default = parameter.default
    if default is not None and default is not False:
        notes.append(f"Default: `{default}`.")
    name = name.replace("|", r"\|")
    return f"| `{name}` | {' '.join(notes)} |"


def sections(command: Any, path: str) -> Iterator[str]:
    if hasattr(command, "commands"):
        for name, child in command.commands.items():
            yield from sections(child, f"{path} {name}")
        return
    yield f"## `{path}`"
    yield prose(inspect.cleandoc(command.help))
    rows = [row(each) for each in command.params if not each.hidden]
    yield "\n".join(["| argument | meaning |", "|---|---|", *rows])


def page() -> str:
    """The page as it should be: its own opening, then every command."""
    opening = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
    commands = sections(typer.main.get_command(app), "mapp")
    return opening + "\n\n".join([MARKER.strip(), *commands]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
