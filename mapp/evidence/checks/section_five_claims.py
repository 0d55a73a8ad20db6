"""The claims of the paper's experiments, with their recorded verdicts."""

from mapp.evidence.checks import section_five, section_five_aws3
from mapp.evidence.checks.findings import Claim

SETTING = (
    "Under `--paper`, on the four simulated markets at 10, 50, 100 and 200 "
    "bidders"
)
FINDINGS = "section-5-findings"

EXPERIMENTS = [
    Claim(
        "rde-lowest",
        "RDE is lowest",
        "paper",
        "experiments",
        "RDE has the lowest regret in every configuration.",
        f"{SETTING}, with a history of 200x200, against all four of the "
        "paper's rivals. The finding is fragile at 10 bidders: it fails with "
        "a history of 200x20, with almost no box around θ, against the book's "
        "KDE, and against a well-trained MyersonNet.",
        "holds",
        section_five.rde_lowest,
        either_way=("ratio_no_box", "ratio_our_kde", "ratio_our_net"),
        section=FINDINGS,
        seconds=7,
    ),
    Claim(
        "rde-steadiest",
        "RDE is least variable",
        "paper",
        "experiments",
        "RDE has the least variable regret in every configuration.",
        f"{SETTING}, for a given history. Needed: 50 bidders or more. With 10 "
        "on `truncexpon`, RDE varies more than MyersonNet, and slightly more "
        "than the eCDF and KDE.",
        "holds with conditions",
        section_five.rde_steadiest,
        section=FINDINGS,
    ),
    Claim(
        "history-size",
        "200x200 is best",
        "paper",
        "experiments",
        "Of the three sizes of history, 200x200 is best overall.",
        f"{SETTING}. We call two histories level if they are within 5%. "
        "200x200 is better than 200x20, but level with 20x200: ahead by 1 or "
        "2% on average, and well behind with 10 bidders. Needed: count a "
        "history as best if it is level with the best.",
        "holds with conditions",
        section_five.history_size,
        either_way=("20x200_no_box", "20x200"),
        section=FINDINGS,
        seconds=5,
    ),
    Claim(
        "history-size-thin",
        "200x200 is best with few bidders",
        "implied",
        "experiments",
        "It is best on each market at 10 bidders too.",
        "Under `--paper`. Fewer past rounds make a smaller box around θ, "
        "which restrains an estimate from five bids.",
        "fails",
        section_five.history_size_thin,
        either_way=("ratio_no_box",),
        section=FINDINGS,
    ),
    Claim(
        "kde-catches-up",
        "KDE catches up",
        "paper",
        "experiments",
        "KDE becomes competitive with RDE at 200 bidders.",
        "Under `--paper`, averaged over the four markets. The paper does not "
        "say how close is competitive. Needed: compare in money, where both "
        "regrets become small. As a ratio, KDE is further behind RDE with 200 "
        "bidders than with 10.",
        "holds with conditions",
        section_five.kde_catches_up,
        either_way=("ratio_10",),
        section=FINDINGS,
    ),
    Claim(
        "myerson-loses",
        "Myerson loses to eCDF",
        "paper",
        "myerson",
        "The empirical Myerson auction does worse than eCDF pricing.",
        f"{SETTING}. The paper's eCDF, `ecdf-strict`, counts a bid equal to "
        "the price as not buying. If that bid counts as buying, as in "
        "`mapp.ECDF`, the order is reversed.",
        "holds",
        section_five.myerson_loses,
        either_way=("ratio",),
    ),
    Claim(
        "myersonnet-worst",
        "MyersonNet is worst",
        "paper",
        "myerson",
        "MyersonNet's regret lies far above every other method's.",
        f"{SETTING}. It trains on whole rounds and posts its reserve price, "
        "as the paper says. Whole rounds teach it almost nothing about that "
        "price, which stays at the bottom of the range, where we start it. "
        "Started at the mean bid, or trained on pairs of bids, it is not the "
        "worst.",
        "holds",
        section_five.myersonnet_worst,
        either_way=("ratio_rounds", "ratio_our_net"),
    ),
    Claim(
        "two-groups",
        "Two groups suffice",
        "paper",
        "experiments",
        "RDE does about as well with two groups as with more.",
        f"{SETTING}, on average, against ten groups. The paper gives no "
        "margin, so we try one in regret and one in money.",
        "holds",
        section_five.two_groups,
        seconds=2,
    ),
    Claim(
        "aws3",
        "RDE wins on AWS-3",
        "paper",
        "experiments",
        "RDE has the lowest regret on the FCC's bids too.",
        "Under `--paper`, on its scale of rescaled logarithms, with the five "
        "training blocks read from its figure. Needed: few bidders. With 200 "
        "on the real block G, KDE loses less than RDE with its largest "
        "history, though not with the two smaller ones.",
        "holds with conditions",
        section_five_aws3.rde_wins,
        seconds=2,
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
        section_five_aws3.negative_regret,
        section="claim-aws3",
    ),
    Claim(
        "log-scale",
        "The log scale is harmless",
        "implied",
        "experiments",
        "A price that is best for rescaled log bids is good in dollars.",
        "Judged on block G as read from the paper's figure, so that the "
        "verdict needs no data.",
        "fails",
        section_five_aws3.log_scale,
    ),
    Claim(
        "history-alone",
        "RDE beats the history alone",
        "implied",
        "experiments",
        "With few bids, RDE earns more than one fixed price from the history.",
        "Under `--paper`, on each of the four markets at 10 bidders.",
        "fails",
        section_five.history_alone,
        section=FINDINGS,
    ),
]
