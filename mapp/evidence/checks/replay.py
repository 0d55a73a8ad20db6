"""Hold one sale again and again, each time from the very same start.

A lie is measured against the sale that would have happened without it. So
whatever a seller remembers must be put back: in its attributes, on its class,
among the variables that its methods name, and in the random generators.
"""

import hashlib
import io
import pickle
import random
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from copy import deepcopy
from dataclasses import dataclass
from types import CodeType, FunctionType
from typing import Any

import numpy as np
from numpy.random import bit_generator

from mapp.validation.copies import copied, generators, reseed
from mapp.validation.estimators import can

ABSENT = object()


@dataclass(frozen=True)
class Variable:
    """A key of a dictionary, or an attribute of anything else."""

    home: Any
    name: str

    def get(self) -> Any:
        if isinstance(self.home, dict):
            return self.home.get(self.name, ABSENT)
        if isinstance(self.home, type):  # and not what it inherits
            return vars(self.home).get(self.name, ABSENT)
        try:
            return getattr(self.home, self.name)
        except ValueError:  # a closure's variable that has no value yet
            return ABSENT

    def set(self, value: Any) -> None:
        if value is self.get():
            return
        if isinstance(self.home, dict):
            self.home[self.name] = value
            if value is ABSENT:
                del self.home[self.name]
        elif value is ABSENT:
            delattr(self.home, self.name)
        else:
            setattr(self.home, self.name, value)


def names_in(code: CodeType) -> set[str]:
    inner = (names_in(c) for c in code.co_consts if isinstance(c, CodeType))
    return set(code.co_names).union(*inner)


def variables(thing: Any, seen: set[int]) -> Iterator[Variable]:
    """Yield the places outside an object where its code could keep data."""
    if id(thing) in seen:
        return
    seen.add(id(thing))
    if can(thing, "demand") or can(thing, "run") or can(thing, "sell"):
        for part in getattr(thing, "__dict__", {}).values():
            yield from variables(part, seen)
        for kind in type(thing).__mro__:
            if kind.__module__.split(".")[0] in ("mapp", "builtins", "typing"):
                continue
            for name, member in vars(kind).items():
                yield from [Variable(kind, name)] * (name[:2] != "__")
                method = getattr(member, "__func__", member)
                if isinstance(method, FunctionType):
                    yield from variables(method, seen)
                    for used in names_in(method.__code__):  # it may add one
                        yield from [Variable(kind, used)] * (used[:2] != "__")
    elif isinstance(thing, FunctionType):
        yield Variable(thing, "__defaults__")
        for cell in thing.__closure__ or ():
            yield Variable(cell, "cell_contents")
        for name in names_in(thing.__code__):
            yield Variable(thing.__globals__, name)
            helper = thing.__globals__.get(name)
            if getattr(helper, "__globals__", None) is thing.__globals__:
                yield from variables(helper, seen)


def is_data(value: Any) -> bool:
    """Say whether this is no code, and can be copied so as to be put back."""
    if callable(value) or hasattr(type(value), "__get__"):
        return False
    if type(value) is object:  # a sentinel, which only its identity tells
        return value is ABSENT
    try:
        deepcopy(value)
    except Exception:  # as a module, a file or a lock does, each in its way
        return False
    return True


def state_of(generator: Any) -> object:
    if isinstance(generator, random.Random):
        return generator.getstate()
    if isinstance(generator, np.random.Generator):
        return pickle.dumps(generator.bit_generator.state)
    return pickle.dumps(generator.get_state(legacy=False))


@contextmanager
def luck(seed: int) -> Iterator[list[Any]]:
    """Fix and lend the global generators, and what seeds unseeded new ones."""
    source: Any = bit_generator
    legacy: Any = np.random.mtrand._rand
    before = random.getstate(), legacy.get_state(), source.randbits
    random.seed(seed)
    legacy.seed(seed)
    seeds = random.Random(seed)
    source.randbits = seeds.getrandbits
    try:
        yield [vars(random)["_inst"], legacy, seeds]
    finally:
        random.setstate(before[0])
        legacy.set_state(before[1])
        source.randbits = before[2]


class ByIdentity(pickle.Pickler):
    """Names code by where it is, so that any class can be compared."""

    def persistent_id(self, thing: Any) -> int | None:
        code = isinstance(thing, type | FunctionType) or thing is ABSENT
        return id(thing) if code else None


class Replay:
    """A seller, as it was when this was made."""

    def __init__(self, seller: Any) -> None:
        self.seller = seller
        self.outside = [
            variable
            for variable in variables(seller, set())
            if is_data(variable.get())
        ]

    @contextmanager
    def afresh(self, seed: int = 0) -> Iterator[Any]:
        """Lend a copy, and afterwards undo whatever it has changed.

        The seed sets all of its luck, which ``generators`` then holds.
        """
        copies: dict[int, Any] = {id(ABSENT): ABSENT}
        held = [(variable, variable.get()) for variable in self.outside]
        with luck(seed) as shared, ExitStack() as undo:
            for variable, value in held:
                undo.callback(variable.set, value)
                variable.set(deepcopy(value, copies))
            seller = copied(self.seller, copies)
            own = generators(copies.values())
            for generator in own:
                reseed(generator, seed)
            self.generators = shared + own
            yield seller

    def luck_left(self) -> list[object]:
        """Return what changes whenever a lent copy draws a random number."""
        return list(map(state_of, self.generators))

    def memory(self, lent: Any) -> object:
        """Return a digest of all that a lent copy could now remember."""
        file = io.BytesIO()
        try:
            ByIdentity(file).dump([lent, [v.get() for v in self.outside]])
        except (pickle.PicklingError, TypeError, AttributeError):
            return object()  # equal to no other
        return hashlib.blake2b(file.getbuffer()).digest()
