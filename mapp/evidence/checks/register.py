"""Every claim in the ledger, with its check and its recorded verdict."""

from mapp.evidence.checks import (
    bayes,
    caveats,
    extensions,
    incentives,
    lower_bounds,
    proposition_4,
    returning_market,
    section_five,
    theorem_1,
    theorem_2,
    theorem_3,
    theorems,
)
from mapp.evidence.checks.findings import Claim
from mapp.evidence.checks.section_five_claims import EXPERIMENTS

THEORY = [
    Claim(
        "proposition-1",
        "Proposition 1",
        "paper",
        "mechanism",
        "MAPP is individually rational: a truthful bidder never loses, and "
        "never gains by waiting for the posted price.",
        "Any estimator, Bayes included.",
        "holds",
        incentives.proposition_1,
    ),
    Claim(
        "proposition-2",
        "Proposition 2",
        "paper",
        "mechanism",
        "MAPP is incentive compatible: no lie pays, in either phase.",
        "Any estimator, Bayes included; one bidder in one round.",
        "holds",
        incentives.proposition_2,
    ),
    Claim(
        "two-prices",
        "At most two prices",
        "paper",
        "mechanism",
        "A dataset is sold at no more than two prices.",
        "Two groups.",
        "holds",
        incentives.two_prices,
    ),
    Claim(
        "proposition-3",
        "Proposition 3",
        "paper",
        "bound",
        "Regret is of the order of the squared sup-norm error of the density.",
        "Stated: Assumption 1 and an interior best price. Also needed: "
        "revenue that is curved at its peak.",
        "holds with conditions",
        theorems.proposition_3,
    ),
    Claim(
        "theorem-1",
        "Theorem 1",
        "paper",
        "kde",
        "With probability 1 − 1/n, KDE's regret is at most C n^(−2/3) log n.",
        "Stated: a positive Lipschitz density, and a bandwidth of order "
        "n^(−1/3). Also needed: Proposition 3's curved peak.",
        "holds with conditions",
        theorem_1.measure,
    ),
    Claim(
        "proposition-4",
        "Proposition 4",
        "paper",
        "rde",
        "RDE's sup-norm error is at most a constant times its L1 error.",
        "Stated: Assumptions 1 and 2, and the design of Theorem 2. Also "
        "needed: a family that is known. For an estimated one the verdict "
        "turns on “with high probability”, which the paper leaves open: the "
        "90th percentile levels off, but the 1 − 1/n quantile, which "
        "Theorem 2 needs, keeps growing.",
        "holds with conditions",
        proposition_4.measure,
        either_way=("far_slope",),
    ),
    Claim(
        "theorem-2",
        "Theorem 2",
        "paper",
        "rde",
        "With probability 1 − 1/n, RDE's regret is at most C (log n)²/n.",
        "Stated: Assumptions 1 and 2, and a history of τ ∝ n rounds of "
        "n^(3/2) bids; we take K = ⌈log₄ τ⌉. Also needed: Proposition 3's "
        "curved peak.",
        "holds with conditions",
        theorem_2.measure,
    ),
    Claim(
        "theorem-3",
        "Theorem 3",
        "paper",
        "online",
        "Algorithm 1's average regret is of order (log T)²/√T.",
        "Stated: Theorem 2's, with τ ∝ √T rounds of order T^(3/4)/(log T)² "
        "bids, then rounds of order √T/(log T)²; we take K = 1. Also needed: "
        "Proposition 3's curved peak.",
        "holds with conditions",
        theorem_3.measure,
    ),
    Claim(
        "optimal-rates",
        "The rates are optimal",
        "paper",
        "limits",
        "No seller beats the rates of Theorems 1 and 2, logarithms aside.",
        "In the worst case, over Lipschitz densities and over a smooth "
        "family. The paper's argument has a gap, since Proposition 3 bounds "
        "regret only from above; Le Cam's two points close it.",
        "holds",
        lower_bounds.measure,
    ),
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
        "valuations",
        "The four simulated markets are instances of the theory.",
        "A density above 0 (Assumption 1) with a slope away from 0 "
        "(Assumption 2), over the whole range.",
        "fails",
        caveats.assumptions,
    ),
    Claim(
        "paper-markets",
        "The rates on the four markets",
        "implied",
        "experiments",
        "Mean regret keeps up with Theorems 1 and 2 on those markets anyway.",
        "The theorems' bandwidths and growing histories.",
        "holds",
        theorems.paper_markets,
    ),
]

CAVEATS = [
    Claim(
        "history-alone",
        "RDE beats the history alone",
        "implied",
        "experiments",
        "With few bids, RDE earns more than one fixed price from the history.",
        "Each of the four markets at 10 bidders.",
        "fails",
        section_five.history_alone,
    ),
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
        "log-scale",
        "The log scale is harmless",
        "implied",
        "experiments",
        "A price that is best for rescaled log bids is good in dollars.",
        "Judged on a block G simulated from its published statistics, so "
        "that the verdict needs no data.",
        "fails",
        caveats.log_scale,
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
    *bayes.CLAIMS,
    *returning_market.CLAIMS,
    *extensions.CLAIMS,
]

#: The ledger's claims, by id, in the ledger's order.
CLAIMS = {
    claim.id: claim for claim in [*THEORY, *EXPERIMENTS, *CAVEATS, *OURS]
}
