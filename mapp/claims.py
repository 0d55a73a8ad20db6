# %% [markdown]
r"""
# The ledger: which claims hold?
"""

# %%
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from mapp.arrays import check_choice
from mapp.figures import table
from mapp.stored import results_folder
from mapp.verification import CLAIMS, Finding, check


# %%
@dataclass(frozen=True, repr=False)
class Ledger:
    """The findings of one run. ``ledger["theorem-1"]`` is one of them."""

    findings: tuple[Finding, ...]
    full: bool
    seed: int

    @property
    def as_recorded(self) -> bool:
        """Whether each verdict is the recorded one, each control caught."""
        return all(finding.as_recorded for finding in self)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __getitem__(self, claim: str) -> Finding:
        return {finding.claim.id: finding for finding in self}[claim]

    def to_json(self) -> dict[str, Any]:
        claims = [finding.to_json() for finding in self]
        return {"full": self.full, "seed": self.seed, "claims": claims}

    def __repr__(self) -> str:
        return "\n".join(map(repr, self))

    def _repr_markdown_(self) -> str:
        rows = [(f.claim.title, f.headline or "", f.verdict) for f in self]
        return table(["claim", "measured", "verdict"], rows).markdown


def verify(*claims: str, full: bool = False, seed: int = 0) -> Ledger:
    """Check the named claims, such as ``"theorem-1"``, or else all of them.

    ``full`` takes the rates a decade further. Each finding in the result has
    a ``verdict``, the numbers ``measured``, and ``control_caught``.
    """
    for claim in claims:  # before any time is spent
        check_choice("claim", claim, CLAIMS)
    chosen = dict.fromkeys(claims or CLAIMS)
    findings = (check(claim, full=full, seed=seed) for claim in chosen)
    return Ledger(tuple(findings), full, seed)


def stored() -> Ledger:
    """Return the run of ``mapp verify --full`` that ships with the book."""
    run = json.loads((results_folder() / "ledger.json").read_bytes())
    findings = (Finding.from_json(CLAIMS[c["id"]], c) for c in run["claims"])
    return Ledger(tuple(findings), run["full"], run["seed"])
