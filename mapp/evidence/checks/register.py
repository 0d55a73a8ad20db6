"""Every claim in the ledger, with its check and its recorded verdict."""

from mapp.evidence.checks import (
    bayes,
    caveats,
    counterexamples,
    extensions,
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
from mapp.evidence.checks.findings import Claim
from mapp.evidence.checks.section_five_claims import EXPERIMENTS

THEORY = [
    *incentives.CLAIMS,
    *proposition_3.CLAIMS,
    *theorem_1.CLAIMS,
    *proposition_4.CLAIMS,
    *theorem_2.CLAIMS,
    *theorem_3.CLAIMS,
    *lower_bounds.CLAIMS,
    Claim(
        "theorem-3-logarithm",
        "Theorem 3's logarithm",
        "implied",
        "online",
        "Theorem 2 yields Theorem 3's power of log T, which is 2.",
        "Substitution gives 4. The stated 2 is right all the same, and the "
        "chapter proves it without Theorem 2. No simulation can choose, "
        "since regret that meets the tighter bound meets the looser too.",
        "not testable",
        caveats.logarithm,
    ),
    Claim(
        "assumptions",
        "The markets meet the assumptions",
        "implied",
        "claims",
        "The four simulated markets are instances of the theory.",
        "A density above 0 (Assumption 1) with a slope away from 0 "
        "(Assumption 2), over the whole range.",
        "fails",
        caveats.assumptions,
    ),
    *paper_markets.CLAIMS,
]

CAVEATS = [
    *counterexamples.CLAIMS,
    *staying_away.CLAIMS,
    Claim(
        "lower-group",
        "The lower-priced group is a fair sample",
        "implied",
        "online",
        "The bids that Algorithm 1 trains on are a sample of their round.",
        "KDE prices; a fair sample's mean is within 1% of the whole's.",
        "fails",
        caveats.lower_group,
    ),
    Claim(
        "returning-buyer",
        "Truthful across rounds",
        "implied",
        "online",
        "A buyer who returns cannot gain by lying.",
        "Algorithm 1, with 10 bidders in each of 100 rounds.",
        "fails",
        caveats.returning_buyer,
    ),
    Claim(
        "collusion",
        "Truthful for two together",
        "implied",
        "mechanism",
        "Two bidders cannot both gain by lying.",
        "KDE prices, 10 bidders.",
        "fails",
        caveats.collusion,
    ),
]

OURS = [
    *minimax.CLAIMS,
    *lattice.CLAIMS,
    *bayes.CLAIMS,
    *returning_market.CLAIMS,
    *extensions.CLAIMS,
    *seasons.CLAIMS,
    *plan_advice.CLAIMS,
]

#: The ledger's claims, by id, in the ledger's order.
CLAIMS = {
    claim.id: claim for claim in [*THEORY, *EXPERIMENTS, *CAVEATS, *OURS]
}
