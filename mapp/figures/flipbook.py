"""A picture with controls, every state of which is worked out in advance.

The page's script only looks up the state that the controls choose and draws
it, so an explorer needs no server and holds no second copy of a formula.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from importlib.resources import files
from itertools import product
from typing import Any

import numpy as np
from jinja2 import Environment
from numpy.typing import ArrayLike

Mark = dict[str, Any]


@dataclass(frozen=True)
class Axis:
    """Runs from its first tick to its last. ``names`` replace the numbers."""

    label: str
    ticks: Sequence[float]
    names: Sequence[str] = ()
    log: bool = False

    def place(self, values: ArrayLike) -> list[int]:
        """Return where the values fall, in thousandths of the axis."""
        points = np.append([self.ticks[0], self.ticks[-1]], values)
        start, stop, *rest = np.log(points) if self.log else points
        return [round(1000 * (p - start) / (stop - start)) for p in rest]

    def describe(self) -> dict[str, Any]:
        names = self.names or [f"{tick:g}" for tick in self.ticks]
        ticks = zip(self.place(self.ticks), names, strict=True)
        return {"label": self.label, "ticks": [t for t in ticks if t[1]]}


@dataclass(frozen=True)
class Panel:
    """A chart. If ``drags``, its x axis is the slider's, and moves it."""

    x: Axis
    y: Axis
    drags: bool = True

    def mark(
        self,
        style: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = "currentColor",
        text: str = "",
    ) -> Mark:
        """Return points to draw in one of the styles of flipbook.html."""
        x, y = np.broadcast_arrays(x, y)
        return {
            "panel": self.y.label,
            "style": style,
            "x": self.x.place(x),
            "y": self.y.place(y),
            "colour": colour,
            "text": text,
        }


@dataclass(frozen=True)
class Control:
    label: str
    options: Sequence[str]
    start: int = 0


@dataclass(frozen=True)
class Reading:
    """A number shown under the charts, keyed to its colour there."""

    label: str
    value: str
    colour: str = "currentColor"
    note: str = ""


@dataclass(frozen=True)
class Frame:
    """What to show in one state; ``message`` says it in words."""

    marks: Sequence[Mark]
    readings: Sequence[Reading]
    message: str


@dataclass(frozen=True, repr=False)
class Flipbook:
    """Shows ``frame(choice, position)`` for its buttons and its slider."""

    name: str
    title: str
    caption: str
    choice: Control
    slider: Control
    panels: Sequence[Panel]
    frame: Callable[[int, int], Frame]

    def __repr__(self) -> str:
        return f"<{self.title}>"

    def _repr_html_(self) -> str:
        # Most marks are the same in many frames, so each is sent only once.
        pool: dict[str, int] = {}

        def share(item: object) -> int:
            return pool.setdefault(json.dumps(item), len(pool))

        states = product(
            range(len(self.choice.options)), range(len(self.slider.options))
        )
        frames = [
            [
                [share(mark) for mark in frame.marks],
                [share(asdict(reading)) for reading in frame.readings],
                share(frame.message),
            ]
            for frame in (self.frame(*state) for state in states)
        ]
        data = {
            "positions": self.slider.options,
            "panels": [
                {"x": p.x.describe(), "y": p.y.describe()} for p in self.panels
            ],
            "frames": frames,
            "pool": [json.loads(item) for item in pool],
        }
        environment = Environment(autoescape=True)
        environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
        page = files("mapp.figures") / "flipbook.html"
        template = environment.from_string(page.read_text(encoding="utf-8"))
        return template.render(book=self, data=data)
