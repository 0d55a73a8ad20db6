"""Figures and tables of the chapter on the experiments."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np

from mapp.evidence.checks.findings import Measurement
from mapp.evidence.checks.section_five_runs import READINGS
from mapp.evidence.stored_files import Rows, pick, where
from mapp.evidence.studies.authors import BIDDERS, PUBLISHED
from mapp.figures import Text, table
from mapp.figures.claims import link
from mapp.figures.regrets import curves, distinct, histograms, styles
from mapp.figures.style import BLACK, COLOURS, GREY, LABELS, Captioned, panels
from mapp.numerics.arrays import Array, Indices
from mapp.simulation.results import sources, with_error
from mapp.valuations import MARKETS

HEADER = [f"{n} bidders" for n in BIDDERS]
SOURCES = {"real": "real bids", "curve": "curve"}
MARKS = {"passes": "{}", "is rejected": "**{}**", "is undecided": "{}?"}
# A claim, how the keys of its deciding figures begin, and what they measure.
FINDINGS = (
    ("rde-lowest", "ratio", "RDE ÷ a rival, at worst"),
    ("rde-steadiest", "ratio", "RDE's spread ÷ a rival's, at worst"),
    ("history-size", "20x200", "200x200 ÷ 20x200"),
    ("history-size", "200x20", "200x200 ÷ 200x20"),
    ("kde-catches-up", "ratio_200", "KDE ÷ RDE, 200 bidders"),
    ("kde-catches-up", "gap_200", "the gap ÷ revenue, 200 bidders"),
    ("myerson-loses", "ratio", "eCDF ÷ Myerson, at worst"),
    ("myersonnet-worst", "ratio", "a rival ÷ MyersonNet, at worst"),
    ("two-groups", "ratio", "two groups ÷ ten"),
    ("aws3", "ratio", "RDE ÷ a rival, at worst"),
)


def source(rows: Rows) -> str:
    notes = {row["market"]: row["note"] for row in rows}
    return "; ".join(sources(notes))


def noted(drawn: Text, rows: Rows) -> Text:
    return Text(f"{drawn.markdown}\n\n*{source(rows)}*")


def with_errors(
    rows: Rows, mean: str = "mean_regret", error: str = "standard_error"
) -> list[str]:
    return [with_error(row[mean], row[error]) for row in rows]


def one_experiment(regrets: dict[str, Array]) -> Captioned:
    figure, (each, running) = panels(2)
    for method, lost in regrets.items():
        weeks, colour = np.arange(1, len(lost) + 1), COLOURS[method]
        each.plot(weeks[:60], lost[:60], ".", color=colour, ms=5)
        average = lost.cumsum() / weeks
        running.plot(weeks, average, color=colour, label=LABELS[method])
    each.describe("week", "regret", "Week by week")
    running.describe("weeks so far", "average regret", "On average")
    running.set_ylim(bottom=0)
    figure.key_above()
    return figure.captioned(
        "One simulated experiment with ten footfall bidders. Any method can "
        "win a week, and a few bad weeks make most of the loss. The "
        "averages take hundreds of rounds to settle.",
        "On the left, scattered dots of weekly regret for three methods. On "
        "the right, their running averages, which wander and then level off "
        "with eCDF highest and RDE lowest.",
    )


def error_bars(
    averages: Array, histories: Indices, honest: float, naive: float
) -> Captioned:
    figure, (axes,) = panels(height=2.8)
    count, blue = histories.max() + 1, COLOURS["rde"]
    axes.plot(histories + 1, averages, "o", color=blue, ms=4, alpha=0.6)
    axes.axhline(averages.mean(), color=GREY, lw=0.8)
    places = count + 1.3, count + 2.6
    for x, error in zip(places, (naive, honest), strict=True):
        axes.errorbar(x, averages.mean(), 2 * error, c=BLACK, capsize=5)
    numbers = range(1, count + 1)
    names = [*map(str, numbers), "usual", "clustered"]
    axes.set_xticks([*numbers, *places], names)
    axes.describe("history", "an experiment's mean regret")
    return figure.captioned(
        "Simulated experiments with RDE, ten bidders and the market "
        "truncexpon. Those that share a history stray together. The bars "
        "are two standard errors of the overall mean, and the clustered one "
        f"is {honest / naive:.1f} times the usual one.",
        "Columns of dots at different heights, one column for each history, "
        "and beside them a short error bar and a longer one.",
    )


def two_ecdfs(strict: Array, usual: Array) -> Captioned:
    """Draw ``(markets, bidders)`` regrets, as multiples of Myerson's."""
    figure, axes = panels(len(MARKETS), height=2.7, sharey=True)
    line: dict[str, Any] = {"color": COLOURS["ecdf"], "marker": "o", "ms": 3}
    for i, (panel, market) in enumerate(zip(axes, MARKETS, strict=True)):
        panel.plot(BIDDERS, usual[i], "-", label="our eCDF", **line)
        panel.axhline(1, color=COLOURS["myerson"], label="Myerson")
        panel.plot(BIDDERS, strict[i], "--", label="the strict eCDF", **line)
        panel.log_axis("x", [10, 50, 200])
        panel.describe("bidders", "regret ÷ Myerson's", market)
    figure.key_above()
    return figure.captioned(
        "Mean regret on the simulated markets, as a multiple of empirical "
        "Myerson's. The two eCDFs differ by one bid, and lie on opposite "
        "sides of it. The gap closes as the bidders grow many.",
        "Four panels. In each a solid line falls towards 1 from above, and a "
        "dashed line rises towards it from below.",
    )


def spreads(rows: Rows, market: str) -> Captioned:
    """Draw one market's histograms."""
    own = where(rows, market=market)
    return histograms(own, own[0]["note"])


def by_bidders(title: str, methods: dict[str, Array]) -> Text:
    """Tabulate a ratio for each method and number of bidders."""
    lines = [
        [LABELS[method], *(f"{ratio:.2f}" for ratio in ratios)]
        for method, ratios in methods.items()
    ]
    return table([title, *HEADER], lines)


def all_curves(rows: Rows) -> Captioned:
    return Captioned(
        curves(rows, source(rows)).figure,
        "Mean regret in the stored study. The methods that read the round's "
        "bids improve along nearly straight lines. The pooled price and "
        "MyersonNet read only the history, so their lines are flat.",
        "Four panels, one for each simulated market, of mean regret against "
        "bidders on logarithmic axes. Of the falling lines, eCDF and Myerson "
        "are highest, then KDE, and then RDE.",
    )


def means(
    rows: Rows, mean: str = "mean_regret", error: str = "standard_error"
) -> Text:
    """Tabulate every method's mean and its error, market by market."""
    lines = []
    for market in distinct(rows, "market"):
        lines.append([f"**{market}**", *[""] * len(HEADER)])
        for method, style in styles(rows).items():
            own = where(rows, market=market, method=method)
            lines.append([style["label"], *with_errors(own, mean, error)])
    return noted(table(["method", *HEADER], lines), rows)


def beside_authors(
    rows: Rows, imitations: Rows, verdicts: dict[str, Array], method: str
) -> Text:
    """Tabulate their figures, ours, the imitation's and the verdicts."""
    lines = []
    for (market, theirs), found in zip(
        PUBLISHED[method].items(), verdicts[method].reshape(4, 4), strict=True
    ):
        lines.append([f"**{market}**: authors", *map(str, theirs)])
        for name, cells in ("ours", rows), ("imitation", imitations):
            if method in distinct(cells, "method"):
                own = where(cells, method=method, market=market)
                lines.append([name, *with_errors(own)])
        marks = (f"**{v}**" if v == "unexplained" else v for v in found)
        lines.append(["", *marks])
    return table([LABELS[method], *HEADER], lines)


def against_authors(rows: Rows, imitations: Rows, margin: float) -> Captioned:
    figure, axes = panels(4, height=2.7, sharex=True, sharey=True)
    ends = np.array([0.004, 1.3])
    band = ends / margin, ends * margin
    for panel, method in zip(axes, PUBLISHED, strict=True):
        published, colour = PUBLISHED[method], COLOURS[method]
        theirs = np.ravel(list(published.values()))
        panel.fill_between(ends, *band, color="#DDDDDD", lw=0)
        ours = pick(rows, method=method, market=list(published))
        panel.plot(theirs, ours, "o", color=colour, ms=4)
        if method in distinct(imitations, "method"):
            imitated = pick(imitations, method=method)
            panel.plot(theirs, imitated, "+", color=BLACK, ms=5, mew=0.8)
        panel.set(xlim=ends, ylim=ends)
        panel.log_axis("x")
        panel.log_axis("y")
        panel.describe("the authors' figure", "measured here", LABELS[method])
    axes[0].plot([], [], "o", color=GREY, ms=4, label="the exact maximum")
    axes[0].plot([], [], "+", color=BLACK, label="with a local search")
    figure.key_above()
    return figure.captioned(
        "Mean regret in each of the sixteen settings. A point in the "
        "grey band agrees with the authors, and one below it loses less "
        "than they report. Where a dot is off the band and its cross is on "
        "it, the local search explains the difference.",
        "Four scatter plots against a diagonal band. Myerson's dots are on "
        "it. For eCDF and KDE many dots are off it and the crosses are on "
        "it. For RDE, most dots are on it or near it.",
    )


def marked(measurements: list[Measurement], reading: str) -> str:
    """Show the figure under a reading, or "=" if that changes nothing."""
    for found in measurements:
        if reading in found.what:
            return MARKS[found.outcome].format(
                f"{found.value:#.3g}".rstrip(".")
            )
    return "="


def readings(ledger: Any) -> Text:
    """Tabulate each finding of Section 5 under each reading of the paper."""
    lines = []
    for claim, stem, what in FINDINGS:
        finding = ledger[claim]
        own = [m for m in finding.measurements if m.key.startswith(stem)]
        texts = (marked(own, reading.name) for reading in READINGS)
        rule = f"{what}: {own[0].rule}"
        lines.append([link(finding.claim), finding.verdict, rule, *texts])
    names = (reading.name.split(" ", 1)[1] for reading in READINGS)
    return table(["finding", "verdict", "rule", *names], lines)


def curve_against_bids(rows: Rows) -> Text:
    """Tabulate regret with block G's real bids, and with its curve."""
    lines = []
    for role in "history", "market":
        lines.append([f"**as the {role}**", *[""] * (1 + len(HEADER))])
        own = where(rows, role=role)
        for method, source in product(distinct(own, "method"), SOURCES):
            texts = with_errors(where(own, method=method, source=source))
            lines.append([LABELS[method], SOURCES[source], *texts])
    return table(["mean regret", "block G", *HEADER], lines)


def by_groups(rows: Rows) -> Text:
    """Tabulate regret with more groups, as a multiple of that with two."""
    lines = []
    for market, method in product(
        distinct(rows, "market"), distinct(rows, "method")
    ):
        line = [f"**{market}**" * (method == "ecdf"), LABELS[method]]
        for bidders, groups in product((10, 200), (5, 10)):
            cell = {"market": market, "method": method, "bidders": bidders}
            (two,) = pick(rows, groups=2, **cell)
            (row,) = where(rows, groups=groups, **cell)
            change, error = row["change"] / two, row["change_error"] / two
            line.append(f"{change:+.0%} ± {100 * error:.1f}")
        lines.append(line)
    sizes = [f"n = {n}, k = {k}" for n, k in product((10, 200), (5, 10))]
    return noted(table(["market", "method", *sizes], lines), rows)


def groups(rows: Rows) -> Captioned:
    figure, axes = panels(3, height=2.8, sharey=True)
    counts = distinct(rows, "groups")
    for panel, method in zip(axes, distinct(rows, "method"), strict=True):
        for column, dashes, name in (
            ("mean_regret", "-", "at the posted price"),
            ("auction_regret", "--", "at the auction prices"),
        ):
            regret = pick(rows, column, method=method).reshape(len(counts), -1)
            ratios = regret / regret[0]
            colour = COLOURS[method]
            panel.plot(counts, ratios, dashes, color=colour, lw=0.5, alpha=0.4)
            middle = np.exp(np.log(ratios).mean(axis=1))
            panel.plot(counts, middle, dashes, color=BLACK, label=name)
        panel.set_xticks(counts)
        panel.describe("groups", "relative regret", LABELS[method])
    figure.key_above(source(rows))
    return figure.captioned(
        "More groups, less regret. Each thin line is a market and a number "
        "of bidders, and the black lines are their geometric means.",
        "Three panels, for eCDF, KDE and RDE, of lines that fall from 1 at "
        "two groups and flatten between five and ten.",
    )


def horizons(rows: Rows) -> Captioned:
    markets = distinct(rows, "market")
    figure, axes = panels(len(markets), 2, height=2.2, sharex=True)
    sellers = {
        "kde": ("kde", "-", "KDE throughout"),
        "algorithm 1": ("rde", "-", "Algorithm 1"),
        "all bids": ("rde", "--", "Algorithm 1, learning from all bids"),
    }
    cells = product(distinct(rows, "bidders"), markets)
    for panel, (bidders, market) in zip(axes, cells, strict=True):
        for seller, (method, dashes, name) in sellers.items():
            own = where(rows, market=market, bidders=bidders, method=seller)
            x, y = pick(own, "horizon"), pick(own)
            reach, colour = 2 * pick(own, "standard_error"), COLOURS[method]
            panel.plot(x, y, dashes, color=colour, label=name)
            panel.band(x, y, reach, colour)
        panel.set(xscale="log", xticks=x, ylim=(0, None))
        panel.minorticks_off()
        first = market == markets[0]
        y_label = f"average regret,\n{bidders} bidders" * first
        top = panel in axes[: len(markets)]
        panel.describe("horizon T" * (not top), y_label, market * top)
    figure.key_above()
    return figure.captioned(
        "Average regret over all T simulated rounds, exploration "
        "included, with bands of two standard errors. KDE never learns, so "
        "its line is flat. Algorithm 1 stays below it on the first two "
        "markets. On the last two its regret grows with the horizon.",
        "Eight panels of average regret against the horizon. Algorithm 1 "
        "stays below KDE's flat line on the two bell-shaped markets, and "
        "rises towards it or past it on the two falling ones.",
    )


def dollar_shares(rows: Rows, best: float, method: str) -> Array:
    """Return the share of the best dollar revenue that a method earns."""
    return 1 - pick(rows, "dollar_regret", market="aws3", method=method) / best


def dollars(rescaled: Rows, direct: Rows) -> Captioned:
    figure, axes = panels(2, sharey=True)
    best = direct[0]["best_revenue"]
    titles = "Priced on the paper's scale", "Priced in dollars"
    for panel, rows, title in zip(
        axes, (rescaled, direct), titles, strict=True
    ):
        for method, style in styles(direct).items():
            shares = 100 * dollar_shares(rows, best, method)
            panel.plot(BIDDERS, shares, marker="o", markersize=3, **style)
        panel.log_axis("x", BIDDERS)
        panel.set_ylim(0, 100)
        panel.describe("bidders", "% of the best revenue", title)
    figure.key_above(source(direct))
    return figure.captioned(
        "What the posted prices earn on block G in real money. On the left, "
        "the methods find the best rescaled price, which is a poor price in "
        "dollars. On the right they maximise dollars, on the same bids.",
        "Two panels of revenue against bidders. On the left every line "
        "lies near the bottom. On the right they are many times higher.",
    )


def backtests(rows: Rows, methods: Iterable[str]) -> Text:
    """Tabulate the share of the best revenue in hindsight."""
    files, lines = distinct(rows, "market"), []
    for method in methods:
        own = where(rows, method=method)
        texts = (
            f"{r['share']:.1%} ± {100 * r['standard_error']:.1f}" for r in own
        )
        lines.append([LABELS[method], *texts])
    return table(["method", *files], lines)
