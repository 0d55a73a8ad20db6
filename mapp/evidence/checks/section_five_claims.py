"""The claims of the paper's experiments, with their recorded verdicts."""

from mapp.evidence.checks import caveats, section_five
from mapp.evidence.checks.findings import Claim

SECTION_5 = "The four simulated markets at 10, 50, 100 and 200 bidders"

EXPERIMENTS = [
    Claim(
        "rde-lowest",
        "RDE is lowest",
        "paper",
        "experiments",
        "RDE has the lowest regret in every configuration.",
        f"{SECTION_5}. It turns on two choices that the paper leaves open. "
        "Needed: leave out MyersonNet, or train it so that it keeps a poor "
        "reserve; and confine θ to our box. With a wider box RDE loses to "
        "our KDE at 10 bidders, though not to the authors' KDE.",
        "holds with conditions",
        section_five.rde_lowest,
        either_way=("ratio_their_box", "ratio_no_box"),
    ),
    Claim(
        "rde-steadiest",
        "RDE is least variable",
        "paper",
        "experiments",
        "RDE has the least variable regret in every configuration.",
        "Spread is measured for a given history. Needed, as for the lowest "
        "regret: leave out a well-trained MyersonNet, and confine θ to our "
        "box.",
        "holds with conditions",
        section_five.rde_steadiest,
        either_way=("ratio_their_box", "ratio_no_box"),
    ),
    Claim(
        "history-size",
        "200x200 is best",
        "paper",
        "experiments",
        "Of the three sizes of history, 200x200 is best overall.",
        f"{SECTION_5}. It turns on the box that confines θ, which the paper "
        "does not mention: ours is the span of the past rounds' scores, and "
        "the authors' is twice as wide. Needed: almost no box (ten times "
        "ours), as in the paper's equation 7. The three sizes are then "
        "within a few per cent, so 200x200 is asked only to be within 5% of "
        "the best.",
        "holds with conditions",
        section_five.history_size,
        either_way=("20x200",),
    ),
    Claim(
        "history-size-thin",
        "200x200 is best with few bidders",
        "implied",
        "experiments",
        "It is best on each market at 10 bidders too.",
        "With the authors' box around θ. The gap is larger with ours, and "
        "mostly closes with almost none.",
        "fails",
        section_five.history_size_thin,
        either_way=("ratio", "ratio_no_box"),
    ),
    Claim(
        "kde-catches-up",
        "KDE catches up",
        "paper",
        "experiments",
        "KDE becomes competitive with RDE at 200 bidders.",
        "Averages over the four markets. The paper does not say how close is "
        "competitive. Needed: compare in money, not as a ratio of regrets. "
        "With a wider box around θ than ours, the ratio too is near its "
        "limit.",
        "holds with conditions",
        section_five.kde_catches_up,
        either_way=("ratio_200_their_box",),
    ),
    Claim(
        "myerson-loses",
        "Myerson loses to eCDF",
        "paper",
        "myerson",
        "The empirical Myerson auction does worse than eCDF pricing.",
        f"{SECTION_5}. The paper's eCDF counts a bid equal to the price as "
        "not buying, and we charge the bid that then earns most. If that bid "
        "counts as buying, as in `mapp.ECDF`, the order is reversed.",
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
        "It posts its reserve price, as the paper specifies; the authors' "
        "code posts its expected payment. It trains on the paper's rounds "
        "(each one's four highest bids), which teach it little about that "
        "price. So the verdict turns on where training starts, which the "
        "paper leaves open. Needed: a start far from the best price.",
        "holds with conditions",
        section_five.myersonnet_worst,
        either_way=("ratio",),
    ),
    Claim(
        "two-groups",
        "Two groups suffice",
        "paper",
        "experiments",
        "RDE does about as well with two groups as with more.",
        f"{SECTION_5}, on average, against ten groups. The paper gives no "
        "margin, so we try one in regret and one in money.",
        "holds",
        section_five.two_groups,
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
