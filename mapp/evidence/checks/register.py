"""The ledger's claims, in its four parts. Each stands above its check."""

from importlib import import_module

from mapp.evidence.checks.findings import Claim


def claims_in(*modules: str) -> list[Claim]:
    """Return these modules' claims, in the order in which they are written."""
    return [
        found
        for name in modules
        for found in vars(import_module(f".{name}", __package__)).values()
        if isinstance(found, Claim)
    ]


THEORY = claims_in(
    "incentives",
    "proposition_3",
    "theorem_1",
    "proposition_4",
    "theorem_2",
    "theorem_3",
    "lower_bounds",
    "paper_markets",
)
EXPERIMENTS = claims_in("section_five")
CAVEATS = claims_in("counterexamples", "caveats")
OURS = claims_in(
    "minimax",
    "lattice",
    "bayes",
    "returning_market",
    "extensions",
    "seasons",
    "plan_advice",
)

#: The ledger's claims, by id, in the ledger's order.
CLAIMS = {
    claim.id: claim for claim in [*THEORY, *EXPERIMENTS, *CAVEATS, *OURS]
}
