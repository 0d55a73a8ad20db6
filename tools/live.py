"""Run a chapter's tutorial as a reader would, and watch what happens.

`python -m tools.live CHAPTER [--figures FOLDER]` prints what each cell shows
and how long it took, and then whatever the tests would object to.
"""

import argparse
import ast
import json
import sys
import time
import tomllib
import types
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from mapp.publishing.tutorials import tutorial

EDITS = Path(__file__).parent.parent / "tests" / "edits"
FUNCTIONS = ast.FunctionDef, ast.AsyncFunctionDef


@dataclass
class Cell:
    source: str
    hidden: bool
    tags: list


def code_cells(text):
    """The code of a notebook, given as the contents of its file."""
    return [
        Cell(
            "".join(cell["source"]),
            cell["metadata"].get("jupyter", {}).get("source_hidden", False),
            cell["metadata"].get("tags", []),
        )
        for cell in json.loads(text)["cells"]
        if cell["cell_type"] == "code"
    ]


def definitions(node, prefix=""):
    """Yield each function and method that has a body, with its name."""
    for child in node.body:
        if isinstance(child, ast.ClassDef):
            yield from definitions(child, f"{prefix}{child.name}.")
        elif isinstance(child, FUNCTIONS):
            steps = child.body[bool(ast.get_docstring(child)) :]
            if steps and ast.unparse(steps[0]) != "...":
                yield prefix + child.name, child


class Lenient(ast.NodeTransformer):
    """Makes a failed assertion a note, so that the run goes on."""

    def visit_Assert(self, node):
        said = ast.unparse(node.test)
        (check,) = ast.parse(f"if not x: __failed__.append({said!r})").body
        check.test.operand = node.test
        return ast.copy_location(check, node)


@contextmanager
def as_main(module):
    """A notebook's names live in `__main__`, where pickling looks for them."""
    before, sys.modules["__main__"] = sys.modules["__main__"], module
    try:
        yield
    finally:
        sys.modules["__main__"] = before


@dataclass
class Session:
    """A notebook's kernel, which notes the calls and the failed checks."""

    called: set = field(default_factory=set)
    failed: list = field(default_factory=list)
    shown: list = field(default_factory=list)

    def __post_init__(self):
        self.module = types.ModuleType("__main__")
        self.module.__called__ = self.called.add
        self.module.__failed__ = self.failed

    def run(self, source):
        """Run one cell, and return what its last line shows."""
        tree = Lenient().visit(ast.parse(source))
        for name, function in definitions(tree):
            (note,) = ast.parse(f"__called__({name!r})").body
            function.body.insert(bool(ast.get_docstring(function)), note)
        last = None
        if tree.body and isinstance(tree.body[-1], ast.Expr):
            last = ast.Expression(tree.body.pop().value)
        names = vars(self.module)
        with as_main(self.module):
            ast.fix_missing_locations(tree)
            exec(compile(tree, "<cell>", "exec"), names)
            value = last and eval(compile(last, "<cell>", "eval"), names)
        self.shown.append(value)
        return value


def pixels(value):
    """What a figure looks like, roughly."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    value.figure.set_dpi(40)
    return FigureCanvasAgg(value.figure).print_to_buffer()[0]


def run(cells):
    session = Session()
    for cell in cells:
        session.run(cell.source)
    return session


def shown_functions(cells):
    return {
        name
        for cell in cells
        if not cell.hidden
        for name, _ in definitions(ast.parse(cell.source))
    }


def edited(chapter, cells):
    """Which cell `tests/edits` names, and its code with one formula spoilt."""
    edit = tomllib.loads((EDITS / f"{chapter}.toml").read_text("utf-8"))
    (at,) = (n for n, c in enumerate(cells) if edit["old"] in c.source)
    assert not cells[at].hidden and cells[at].source.count(edit["old"]) == 1
    return at, cells[at].source.replace(edit["old"], edit["new"])


def run_again(session, cells):
    """Run each cell after every later one, and return the failed checks."""
    session.failed.clear()
    for cell in reversed(cells):
        session.run(cell.source)
    return list(session.failed)


def spoil(session, chapter, cells):
    """Make the edit in a session that has run, and run the cells below it.

    Stops once a check has failed and a picture has moved. Returns the failed
    checks, and whether a picture moved.
    """
    at, spoilt = edited(chapter, cells)
    session.failed.clear()
    session.run(spoilt)
    moved = False
    first = session.shown[at + 1 : len(cells)]
    for cell, before in zip(cells[at + 1 :], first, strict=True):
        after = session.run(cell.source)
        if not moved and hasattr(before, "figure"):
            moved = pixels(after) != pixels(before)
        if moved and session.failed:
            break
    return list(session.failed), moved


def bare_assertions(cells):
    """The demonstrations' checks that would fail without saying why."""
    return [
        ast.unparse(node)
        for cell in cells
        if "active-ipynb" in cell.tags
        for node in ast.walk(ast.parse(cell.source))
        if isinstance(node, ast.Assert) and node.msg is None
    ]


def checked_before_shown(cells):
    """The cells whose result a failed check would keep from being shown."""
    early = []
    for cell in cells:
        steps = ast.parse(cell.source).body
        shows = steps and isinstance(steps[-1], ast.Expr)
        checks = any(
            isinstance(node, ast.Assert)
            for step in steps
            if not isinstance(step, (*FUNCTIONS, ast.ClassDef))
            for node in ast.walk(step)
        )
        if shows and checks:
            early.append(ast.unparse(steps[-1])[:60])
    return early


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chapter")
    parser.add_argument("--figures", type=Path, help="save them here")
    parser.add_argument("--again", action="store_true", help="rerun each cell")
    parser.add_argument("--edit", action="store_true", help="try the edit")
    asked = parser.parse_args()
    cells, session = code_cells(tutorial(asked.chapter)), Session()
    begun = time.process_time()
    for number, cell in enumerate(cells):
        start = time.process_time()
        value = session.run(cell.source)
        spent = time.process_time() - start
        if value is not None or spent > 0.5:
            print(f"[cell {number}, {spent:.1f} s] {value!r:.1500}")
        if asked.figures and hasattr(value, "figure"):
            asked.figures.mkdir(parents=True, exist_ok=True)
            path = asked.figures / f"{asked.chapter}-{number}.png"
            value.figure.savefig(path, dpi=110)
    print(f"CPU time: {time.process_time() - begun:.1f} s")
    print("Failed checks:", session.failed)
    print("Never called:", sorted(shown_functions(cells) - session.called))
    print("Checks with no message:", bare_assertions(cells))
    print("Shown only after a check:", checked_before_shown(cells))
    if asked.again:
        print("Failed when run again:", run_again(session, cells))
    if asked.edit:
        failed, moved = spoil(session, asked.chapter, cells)
        print("The first checks that the edit fails:", failed)
        print("It moves a picture:", moved)


if __name__ == "__main__":
    main()
