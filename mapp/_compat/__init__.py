"""What only released programs and tutorials still need.

Importing this package makes the old import paths work, in two ways.

- A module that has moved is listed in `moved.MOVED`.
- `released/NAME.py` holds what the module `mapp.NAME` has lost. If that module
  still exists, it falls back on the file for the names that it lacks. If not,
  the file stands in for it. For a package, the file is `NAME/__init__.py`.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from mapp._compat.moved import MOVED

RELEASED = Path(__file__).with_name("released")


def homes(name: str) -> list[str]:
    """Return the modules in which to look for an old module's names."""
    inner = name.removeprefix("mapp.")
    path = RELEASED.joinpath(*inner.split("."))
    kept = path.with_suffix(".py").exists() or path.is_dir()
    found = [f"_compat.released.{inner}"] * kept + MOVED.get(name, "").split()
    return [f"mapp.{home}" for home in found]


def fall_back(module: ModuleType) -> None:
    """Let a module look in its old homes for the names that it lacks."""

    def look_up(name: str) -> Any:
        for home in homes(module.__name__) * (not name.startswith("__")):
            found = getattr(import_module(home), name, look_up)
            if found is not look_up:
                return found
        raise AttributeError(
            f"module {module.__name__!r} has no attribute {name!r}"
        )

    vars(module)["__getattr__"] = look_up


class Living(SourceFileLoader):
    """Loads a module that still exists, but has lost some names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        fall_back(module)
        if module.__name__ == "mapp.bayes.default":
            module.Bayes.__getattr__ = lost_attribute


def lost_attribute(bayes: Any, name: str) -> Any:
    """Return what released tutorials ask of a `Bayes`, which it has lost."""
    if name not in ("posterior", "prior", "shade_for", "worth"):
        raise AttributeError(f"'Bayes' object has no attribute {name!r}")
    lender = import_module("mapp._compat.released.bayes.default").Bayes
    return vars(lender)[name].__get__(bayes)


class Finder:
    """Finds the modules that have lost names, and loads those that went."""

    def find_spec(self, name: str, path: Any, *_: Any) -> ModuleSpec | None:
        if not (name.startswith("mapp.") and homes(name)):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = Living(name, spec.origin)
            return spec
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        fall_back(module)


sys.meta_path.insert(0, Finder())
