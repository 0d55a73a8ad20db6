"""Every claim in the ledger, with its check and its recorded verdict."""

from mapp.verification import beyond, caveats, incentives, study, theorems
from mapp.verification.findings import Claim

SECTION_5 = "The four simulated markets at 10, 50, 100 and 200 bidders"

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
        theorems.theorem_1,
    ),
    Claim(
        "proposition-4",
        "Proposition 4",
        "paper",
        "rde",
        "RDE's sup-norm error is at most a constant times its L1 error.",
        "Assumptions 1 and 2, and the design of Theorem 2.",
        "holds",
        theorems.proposition_4,
    ),
    Claim(
        "theorem-2",
        "Theorem 2",
        "paper",
        "rde",
        "With probability 1 − 1/n, RDE's regret is at most C (log n)²/n.",
        "Assumptions 1 and 2, and a history that grows: we take τ = n/5 "
        "rounds of n^(3/2) bids, and K = ⌈log₄ τ⌉. Tried on curved peaks.",
        "holds",
        theorems.theorem_2,
    ),
    Claim(
        "theorem-3",
        "Theorem 3",
        "paper",
        "online",
        "Algorithm 1's average regret is of order (log T)²/√T.",
        "As Theorem 2. We take truncexpon, K = 1, and ⌈√T⌉ rounds of "
        "100 T^(3/4)/(log T)² bids, then rounds of 100 √T/(log T)².",
        "holds",
        theorems.theorem_3,
    ),
    Claim(
        "theorem-3-logarithm",
        "Theorem 3's logarithm",
        "implied",
        "online",
        "Theorem 2 yields Theorem 3's power of log T, which is 2.",
        "Substitution gives 4. Regret that meets the tighter bound meets "
        "the looser too, so no simulation can choose between them.",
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

EXPERIMENTS = [
    Claim(
        "rde-lowest",
        "RDE is lowest",
        "paper",
        "experiments",
        "RDE has the lowest regret in every configuration.",
        f"{SECTION_5}. Needed: leave out MyersonNet, whose reserve is one "
        "fixed price.",
        "holds with conditions",
        study.rde_lowest,
    ),
    Claim(
        "rde-steadiest",
        "RDE is least variable",
        "paper",
        "experiments",
        "RDE has the least variable regret in every configuration.",
        "Spread is measured for a given history. Needed: leave out "
        "MyersonNet.",
        "holds with conditions",
        study.rde_steadiest,
    ),
    Claim(
        "history-size",
        "200x200 is best",
        "paper",
        "experiments",
        "Of the three sizes of history, 200x200 is best overall.",
        f"{SECTION_5}; the MLE is kept within the training scores.",
        "fails",
        study.history_size,
    ),
    Claim(
        "history-size-thin",
        "200x200 is best with few bidders",
        "implied",
        "experiments",
        "It is best on each market at 10 bidders too.",
        "The MLE is kept within the training scores.",
        "fails",
        study.history_size_thin,
    ),
    Claim(
        "kde-catches-up",
        "KDE catches up",
        "paper",
        "experiments",
        "KDE becomes competitive with RDE at 200 bidders.",
        "Averages over the four markets. Needed: compare in money, not as "
        "a ratio of regrets.",
        "holds with conditions",
        study.kde_catches_up,
    ),
    Claim(
        "myerson-loses",
        "Myerson loses to eCDF",
        "paper",
        "myerson",
        "The empirical Myerson auction does worse than eCDF pricing.",
        f"{SECTION_5}; eCDF's revenue is maximised exactly.",
        "fails",
        study.myerson_loses,
    ),
    Claim(
        "myersonnet-worst",
        "MyersonNet is worst",
        "paper",
        "myerson",
        "MyersonNet's regret lies far above every other method's.",
        "It posts its reserve price, as the paper specifies. The authors' "
        "code posts its expected payment.",
        "fails",
        study.myersonnet_worst,
    ),
    Claim(
        "two-groups",
        "Two groups suffice",
        "paper",
        "experiments",
        "RDE does about as well with two groups as with more.",
        f"{SECTION_5}, on average, against ten groups.",
        "holds",
        study.two_groups,
    ),
    Claim(
        "aws3",
        "RDE wins on AWS-3",
        "paper",
        "experiments",
        "RDE has the lowest regret on the FCC's bids too.",
        "It needs the real bids of five training blocks, which we lack.",
        "not testable",
        caveats.nothing,
    ),
    Claim(
        "negative-regret",
        "The AWS-3 regrets",
        "code",
        "experiments",
        "The authors' AWS-3 results include negative mean regrets.",
        "Their code takes a KDE of each auction's own bids as its truth. "
        "With one truth, regret cannot be negative.",
        "not testable",
        caveats.negative_regret,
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
        study.history_alone,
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
    Claim(
        "bayes-floor",
        "Bayes is close to the floor",
        "ours",
        "bayes",
        "Bayes loses at most half as much again as the best possible "
        "mechanism, which knows the true family.",
        "The four simulated markets at 10, 50 and 200 bidders, on average; "
        "two groups and a 200x200 history.",
        "holds",
        beyond.near_the_floor,
    ),
    Claim(
        "bayes-beats-rde",
        "Bayes beats RDE",
        "ours",
        "bayes",
        "Bayes loses less than RDE, at the posted and at the auction prices.",
        "The same markets, bidders and history.",
        "holds",
        beyond.beats_rde,
    ),
]

#: The ledger's claims, by id, in the ledger's order.
CLAIMS = {
    claim.id: claim for claim in [*THEORY, *EXPERIMENTS, *CAVEATS, *OURS]
}
