"""The ledger's claims, in its four parts. Each check lists its own."""

from mapp.evidence.checks import (
    bayes,
    caveats,
    counterexamples,
    extensions,
    features,
    incentives,
    lattice,
    lower_bounds,
    minimax,
    paper_markets,
    plan_advice,
    proposition_3,
    proposition_4,
    returning_market,
    seasons,
    staying_away,
    theorem_1,
    theorem_2,
    theorem_3,
)
from mapp.evidence.checks.section_five_claims import EXPERIMENTS

THEORY = [
    *incentives.CLAIMS,
    *proposition_3.CLAIMS,
    *theorem_1.CLAIMS,
    *proposition_4.CLAIMS,
    *theorem_2.CLAIMS,
    *theorem_3.CLAIMS,
    *lower_bounds.CLAIMS,
    *paper_markets.CLAIMS,
]

CAVEATS = [
    *counterexamples.CLAIMS,
    *staying_away.CLAIMS,
    *caveats.CLAIMS,
]

OURS = [
    *minimax.CLAIMS,
    *lattice.CLAIMS,
    *bayes.CLAIMS,
    *returning_market.CLAIMS,
    *extensions.CLAIMS,
    *features.CLAIMS,
    *seasons.CLAIMS,
    *plan_advice.CLAIMS,
]

#: The ledger's claims, by id, in the ledger's order.
CLAIMS = {
    claim.id: claim for claim in [*THEORY, *EXPERIMENTS, *CAVEATS, *OURS]
}
