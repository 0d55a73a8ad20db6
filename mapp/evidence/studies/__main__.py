"""Remake the book's stored runs."""

import argparse
import pkgutil
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from mapp.evidence import studies
from mapp.evidence.studies.stored import remake_part, results_folder
from mapp.validation.errors import InputError, InputWarning

LAST = "ledger"  # whose checks may read the other studies' results


def find(name: str) -> ModuleType | None:
    """Return the study of that name, if there is one."""
    if name not in modules():
        return None
    module = import_module(f"{studies.__name__}.{name}")
    return module if {"PARTS", "main"} & set(vars(module)) else None


def modules() -> list[str]:
    found = (each.name for each in pkgutil.iter_modules(studies.__path__))
    names = [name for name in found if not name.startswith("_")]
    return sorted(names, key=lambda name: name == LAST)


def every_study() -> dict[str, ModuleType]:
    return {name: study for name in modules() if (study := find(name))}


def chosen(asked: Sequence[str]) -> list[tuple[ModuleType, list[str]]]:
    """Read each ``STUDY`` or ``STUDY.PART``, before any time is spent."""
    found = []
    for entry in asked or every_study():
        name, _, part = entry.partition(".")
        if not (study := find(name)):
            names = ", ".join(every_study())
            raise InputError(f"no study is called {name!r}: there are {names}")
        if part and part not in getattr(study, "PARTS", [part]):
            names = ", ".join(study.PARTS)
            raise InputError(f"{name} has no part {part!r}: it has {names}")
        found.append((study, [part] if part else []))
    return found


def remake(study: ModuleType, parts: list[str]) -> int:
    if hasattr(study, "main"):
        return int(study.main(parts))
    for part in parts or study.PARTS:
        print(f"{study.FILE}: {part}", file=sys.stderr, flush=True)
        path = results_folder() / study.FILE
        remake_part(path, study.PARTS, part, study.SEED)
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(f"python -m {studies.__name__}")
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help="a whole study, as STUDY, or one part of it, as STUDY.PART; "
        "by default, everything",
    )
    parser.add_argument(
        "--list", action="store_true", help="only name the studies and parts"
    )
    asked = parser.parse_args(arguments)
    if asked.list:
        for name, study in every_study().items():
            print(f"{name}:", ", ".join(getattr(study, "PARTS", ())))
        return 0
    try:
        with warnings.catch_warnings():
            # These are for a seller, and a study's sales are simulated.
            warnings.simplefilter("ignore", InputWarning)
            return max([remake(*each) for each in chosen(asked.parts)])
    except InputError as error:
        parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    sys.exit(main())
