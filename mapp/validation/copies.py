"""Copy a reader's own object, and give the copy luck of its own."""

import random
from collections.abc import Iterable
from copy import deepcopy
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator, RandomState

from mapp.validation.errors import InputError

Thing = TypeVar("Thing")
GENERATORS = Generator, RandomState, random.Random


def copied(thing: Thing, parts: dict[int, Any] | None = None) -> Thing:
    """Return a deep copy. The copies of its parts are added to ``parts``."""
    try:
        return deepcopy(thing, parts)
    except TypeError as error:
        raise InputError(
            f"{type(thing).__name__} cannot be copied ({error}): keep "
            "modules, files and locks out of its attributes"
        ) from None


def generators(parts: Iterable[Any]) -> list[Any]:
    return [part for part in parts if isinstance(part, GENERATORS)]


def reseed(generator: Any, *purpose: int) -> None:
    """Start a new stream, which depends on the old one and on the purpose."""
    words = [int(generator.random() * 2**53), *(n % 2**64 for n in purpose)]
    seed = np.random.SeedSequence(words)
    if isinstance(generator, random.Random):
        generator.seed(int(seed.generate_state(1)[0]))
    else:
        generator.__init__(type(generator._bit_generator)(seed))


def with_own_luck(thing: Thing, *purpose: int) -> Thing:
    """Return a copy whose generators do not repeat another copy's draws."""
    parts: dict[int, Any] = {}
    copy = copied(thing, parts)
    for generator in generators(parts.values()):
        reseed(generator, *purpose)
    return copy
