"""Claims, measurements, and the one rule that turns them into verdicts."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from math import ceil, inf, isfinite, log10
from typing import Any, Literal, Self

from numpy.random import Generator

from mapp.simulation.markdown import table

Verdict = Literal["holds", "holds with conditions", "fails", "not testable"]
Role = Literal[
    "stated", "condition", "control", "code", "grid", "baseline", "context"
]
Outcome = Literal["passes", "is rejected", "is undecided", ""]

ROLES: dict[Role, str] = {
    "stated": "as stated",
    "condition": "with the condition",
    "control": "control",
    "code": "the code",
    "grid": "grid",
    "baseline": "baseline",
    "context": "for context",
}
DECIDING: tuple[Role, ...] = "stated", "condition"


def raised(text: str) -> str:
    """Turn each ``^(power)`` into a superscript."""
    return re.sub(r"\^\((.*?)\)", r"<sup>\1</sup>", text)


def unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


@dataclass(frozen=True)
class Curve:
    """The points behind a slope, each with its interval."""

    x: str
    y: str
    sizes: list[float]
    values: list[float]
    lows: list[float]
    highs: list[float]
    bound: list[float] | None = None  # up to its constant


@dataclass(frozen=True, repr=False)
class Measurement:
    """A number, its 99% interval, and the limit that it must respect.

    An exact number has ``low == value == high``.
    """

    key: str
    what: str  #: What was measured, in words.
    value: float  #: The estimate.
    low: float  #: The interval's lower end.
    high: float  #: Its upper end.
    at_most: float | None = None
    at_least: float | None = None
    role: Role = "stated"
    #: For a slope, the ``sizes`` and the ``values`` that it was fitted to.
    curve: Curve | None = None
    #: For a search that was rejected, the case that it found.
    witness: Any = field(default=None, compare=False)

    @classmethod
    def exact(cls, key: str, what: str, value: Any, **rest: Any) -> Self:
        return cls(key, what, float(value), float(value), float(value), **rest)

    def as_role(self, role: Role) -> Self:
        return replace(self, role=role)

    @property
    def outcome(self) -> Outcome:
        """Only a whole interval on one side of the limit decides anything."""
        if self.at_most is None and self.at_least is None:
            return ""
        least = -inf if self.at_least is None else self.at_least
        most = inf if self.at_most is None else self.at_most
        good = least <= self.low and self.high <= most
        bad = self.high < least or most < self.low
        return "passes" if good else "is rejected" if bad else "is undecided"

    @property
    def passes(self) -> bool:
        """Whether the whole interval respects the limit."""
        return self.outcome == "passes"

    @property
    def rejected(self) -> bool:
        return self.outcome == "is rejected"

    @property
    def reading(self) -> str:
        """The value and its interval, as text."""
        if self.low == self.high or not isfinite(self.high - self.low):
            return number(self.value)
        # Enough places to show the interval's width to two digits.
        places = max(0, ceil(1 - log10(self.high - self.low)))
        value, low, high = (
            f"{each:.{places}f}" for each in (self.value, self.low, self.high)
        )
        return f"{value} ({low} to {high})"

    @property
    def rule(self) -> str:
        limits = {"≥": self.at_least, "≤": self.at_most}.items()
        return " and ".join(
            f"{sign} {number(limit)}"
            for sign, limit in limits
            if limit is not None
        )

    @property
    def result(self) -> str:
        """The outcome, in the words that suit this measurement's role."""
        if self.role == "control":
            return "caught" if self.rejected else "NOT CAUGHT"
        return self.outcome.removeprefix("is ")

    def __bool__(self) -> bool:
        # Or `assert check_truthful(...)` would pass whatever it found.
        return self.passes or not self.outcome

    def __repr__(self) -> str:
        judged = f"; {self.outcome} ({self.rule})" if self.outcome else ""
        shown = "" if self.witness is None else f". {self.witness}"
        return f"{self.what}: {self.reading}{judged}{shown}"

    def to_json(self) -> dict[str, Any]:
        told = asdict(self)
        if (witness := told.pop("witness")) is not None:
            text = json.dumps(witness, default=lambda array: array.tolist())
            told["witness"] = json.loads(text)
        return told


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.3g}"


def judge(measurements: Iterable[Measurement]) -> Verdict:
    """Return the verdict that the measurements support."""
    by_role: dict[Role, list[Measurement]] = {role: [] for role in ROLES}
    for measurement in measurements:
        by_role[measurement.role].append(measurement)
    stated, conditioned = by_role["stated"], by_role["condition"]
    if any(m.rejected for m in by_role["code"]):
        return "fails"
    instruments = by_role["code"] + by_role["grid"] + by_role["baseline"]
    if not stated or not all(m.passes for m in instruments):
        return "not testable"
    if all(m.passes for m in stated):
        return "holds"
    if conditioned and all(m.passes for m in conditioned):
        return "holds with conditions"
    if any(m.rejected for m in conditioned or stated):
        return "fails"
    return "not testable"  # the simulation was too small to decide


#: Given a generator, and whether to go further, yields its measurements.
Check = Callable[[Generator, bool], Iterable[Measurement]]


@dataclass(frozen=True)
class Claim:
    """A statement, the check that tests it, and the verdict on record.

    ``source`` is ``"paper"`` for what the paper states, ``"implied"`` for
    what a reader might take from it, ``"code"`` for a fact about the
    authors' code, and ``"ours"`` for a claim of this project.

    A claim is written as the decorator of its check.
    """

    id: str
    title: str
    source: Literal["paper", "implied", "code", "ours"]
    chapter: str
    statement: str
    conditions: str
    recorded: Verdict
    measure: Check = lambda rng, full: ()
    #: If the verdict turns on a choice that the paper leaves open, the keys
    #: of the figures for the other choices, which its row then shows too.
    either_way: tuple[str, ...] = ()
    #: The label of the chapter's section that states it, if not ``claim-ID``.
    section: str = ""
    #: About how long its quick check takes. The longest are started first.
    seconds: float = 1

    def __call__(self, check: Check) -> Self:
        return replace(self, measure=check)

    @property
    def label(self) -> str:
        """The label of the section that states this claim."""
        return self.section or f"claim-{self.id}"


@dataclass(frozen=True, repr=False)
class Finding:
    """What one run of a claim's check found."""

    claim: Claim
    measurements: tuple[Measurement, ...]

    @property
    def verdict(self) -> Verdict:
        """One of holds, holds with conditions, fails and not testable."""
        return judge(self.measurements)

    @property
    def control_caught(self) -> bool | None:
        """Whether every control was rejected; None if there is none."""
        caught = [m.rejected for m in self.measurements if m.role == "control"]
        return all(caught) if caught else None

    @property
    def as_recorded(self) -> bool:
        """Whether the verdict is the recorded one, and no control escaped."""
        same = self.verdict == self.claim.recorded
        return same and self.control_caught is not False

    @property
    def measured(self) -> dict[str, float]:
        """Each value, by key. ``finding[key]`` is the whole measurement."""
        return {m.key: m.value for m in self.measurements}

    @property
    def by_role(self) -> list[Measurement]:
        order = list(ROLES)
        return sorted(self.measurements, key=lambda m: order.index(m.role))

    @property
    def deciding(self) -> list[Measurement]:
        faults = [m for m in self.measurements if m.role == "code" and not m]
        return faults + [m for m in self.by_role if m.role in DECIDING]

    @property
    def headlines(self) -> list[Measurement]:
        # One for each role and statistic, and one that fails if there is any.
        found: dict[tuple[Role, str | None], Measurement] = {}
        for m in self.deciding:
            kind = m.role, m.curve.y if m.curve else None
            if kind not in found or (found[kind].passes and not m.passes):
                found[kind] = m
        keys = self.claim.either_way
        others = [m for m in self.measurements if m.key in keys]
        return list(found.values() or self.measurements[:1]) + others

    @property
    def rest(self) -> str:
        # How the deciding measurements that are not headlines fared.
        rest = [m for m in self.deciding if m not in self.headlines]
        passed = sum(m.passes for m in rest)
        return f"others that pass: {passed} of {len(rest)}" if rest else ""

    def __getitem__(self, key: str) -> Measurement:
        return {m.key: m for m in self.measurements}[key]

    def to_json(self) -> dict[str, Any]:
        told = asdict(self.claim)
        for private in "measure", "either_way", "section", "seconds":
            del told[private]
        return told | {
            "verdict": self.verdict,
            "measured": self.measured,
            "control_caught": self.control_caught,
            "measurements": [m.to_json() for m in self.measurements],
        }

    @classmethod
    def from_json(cls, claim: Claim, stored: dict[str, Any]) -> Self:
        measurements = (
            Measurement(**m | {"curve": m["curve"] and Curve(**m["curve"])})
            for m in stored["measurements"]
        )
        return cls(claim, tuple(measurements))

    def _repr_markdown_(self) -> str:
        claim = self.claim
        lines = [
            f"**{claim.title}: {self.verdict}.**",
            f"*The claim.* {claim.statement}",
            f"*Conditions.* {claim.conditions}",
        ]
        if self.measurements:
            header = ["measured", "value (99% interval)", "rule", "result"]
            rows = [
                (
                    f"*{ROLES[m.role]}:* " * (m.role != "stated") + m.what,
                    m.reading.replace(" to ", unbroken(" to ")),
                    unbroken(m.rule),
                    m.result,
                )
                for m in self.by_role
            ]
            lines.append(table(header, rows).markdown)
        return raised("\n\n".join(lines))

    def __repr__(self) -> str:
        lines = (f"  {ROLES[m.role]}: {m}" for m in self.by_role)
        return "\n".join([f"{self.claim.title}: {self.verdict}", *lines])
