"""Pack a plan for another process, with the researcher's code inside it.

A worker then runs the very code that the caller has in memory, and needs no
copy of her notebook or her module. Parcels are never written to disk.
"""

import io
import pickle
import sys
import sysconfig
from contextlib import ExitStack
from functools import cached_property, lru_cache
from pathlib import Path
from types import FunctionType
from typing import Any

import cloudpickle

from mapp.validation.errors import InputError

CACHED = type(lru_cache(abs))
INSTALLED = {"site-packages", "dist-packages"}


def is_own(module_name: str | None) -> bool:
    """Say whether a module is the researcher's, and not a library's."""
    file = getattr(sys.modules.get(module_name or ""), "__file__", None) or ""
    path = Path(file)
    return (
        path.suffix == ".py"
        and str(module_name).partition(".")[0] != "mapp"
        and INSTALLED.isdisjoint(path.parts)
        and not path.is_relative_to(sysconfig.get_path("stdlib"))
    )


def recache(function: Any, settings: dict[str, Any]) -> Any:
    return lru_cache(**settings)(function)


class Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """Copies code that a worker could not import, or might find changed."""

    def __init__(self, file: io.BytesIO, undo: ExitStack | None) -> None:
        super().__init__(file)
        self.undo = undo

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, cached_property):  # it holds a lock
            state = {"attrname": thing.attrname}
            return cached_property, (thing.func,), state
        if isinstance(thing, type | FunctionType | CACHED):
            name = thing.__module__
            copied = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            if self.undo and name not in copied and is_own(name):
                module = sys.modules[name]
                cloudpickle.register_pickle_by_value(module)
                self.undo.callback(
                    cloudpickle.unregister_pickle_by_value, module
                )
                copied.add(name)
            if isinstance(thing, CACHED) and name in copied:
                return recache, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def pack(plan: object) -> bytes:
    """Copy the researcher's modules if they allow it, or else name them."""
    for copying in True, False:
        file = io.BytesIO()
        try:
            with ExitStack() as undo:
                Packer(file, undo if copying else None).dump(plan)
            return file.getvalue()
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            cause = error
    raise InputError(
        f"a method or a market cannot be sent to workers ({cause}): "
        "take out what cannot be copied, or run it with jobs=1"
    )


def unpack(parcel: bytes) -> Any:
    try:
        return pickle.loads(parcel)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"a worker cannot load a method or a market ({error}): install "
            "its module, and the same version of mapp, on every worker"
        ) from None
