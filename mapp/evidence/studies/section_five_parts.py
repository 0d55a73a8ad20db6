"""The parts of the stored study. Each returns the rows that the book keeps.

They are smaller than the paper's 1,000 experiments, so that all of them can
be remade in a few minutes. A row says how many experiments it rests on.
"""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from mapp.evidence.aws3_blocks import Aws3, from_curve
from mapp.evidence.real_data import data_file
from mapp.evidence.stored_files import Rows
from mapp.evidence.studies import aws3
from mapp.evidence.studies.authors import TheirECDF, TheirKDE
from mapp.kde import KDE
from mapp.online import OnlineMAPP
from mapp.selling.backtesting import backtest
from mapp.simulation import paper
from mapp.simulation.results import Results, binned
from mapp.simulation.runner import experiment
from mapp.valuations import MARKETS

SEED = 0
BIDDERS = paper.BIDDERS
METHODS = (*paper.METHODS, "pooled")
RUNS = {100: 40, 1000: 16, 10_000: 6, 100_000: 3}  # to each horizon
REAL_FILES = ("snacks.csv", "products.csv", "goods.csv")


@dataclass(frozen=True)
class Study:
    """Runs the parts. ``shrink`` divides their size, for a quick trial."""

    jobs: int = -1
    shrink: int = 1
    #: The sizes and the cost of each experiment that has been run.
    log: list[dict[str, Any]] = field(default_factory=list)

    def run(
        self, markets: Any, methods: Any, experiments: int, **more: Any
    ) -> Results:
        sizes = {"experiments": experiments, "rounds": 1000, "histories": 20}
        for name, size in sizes.items():
            sizes[name] = max(2, more.pop(name, size) // self.shrink)
        more = {"bidders": BIDDERS, **sizes, **more}
        results = experiment(
            markets, methods=methods, seed=SEED, jobs=self.jobs, **more
        )
        sizes["histories"] = int(results.history_of[-1]) + 1
        self.log.append({"settings": sizes, **results.cost})
        return results

    def paper(self) -> Rows:
        """Section 5 under `--paper`, with the pooled price beside it."""
        results = self.run(markets(), METHODS, 200, histories=40, paper=True)
        return with_histograms(results)

    def defaults(self) -> Rows:
        """The same methods, as the book's own classes have them."""
        return with_histograms(self.run(markets(), METHODS, 100))

    def bayes(self) -> Rows:
        """Our own method, on the same histories as ``defaults``."""
        return with_histograms(self.run(markets(), "bayes", 40))

    def groups(self) -> Rows:
        """2, 5 and 10 groups, each compared with 2 on the same valuations."""
        methods, size = ("ecdf", "kde", "rde"), {"rounds": 250, "paper": True}
        runs = {
            k: self.run(markets(), methods, 20, groups=k, **size)
            for k in (2, 5, 10)
        }
        rows = []
        for k, results in runs.items():
            paired = noted(results), results.cells, runs[2].cells
            for row, cell, two in zip(*paired, strict=True):
                gap = results.difference(cell, two)
                row["change"] = gap["difference"]
                row["change_error"] = gap["standard_error"]
                rows.append({"groups": k} | row)
        return rows

    def online(self) -> Rows:
        """Algorithm 1's average regret at horizons up to 100,000."""
        rows = []
        for most, runs in RUNS.items():
            horizon = max(2, most // self.shrink)
            sellers = {
                "algorithm 1": OnlineMAPP(horizon),
                "all bids": OnlineMAPP(horizon, train_on="all"),
                "kde": KDE(),
            }
            size = {"bidders": (10, 50), "rounds": most, "histories": 2}
            results = self.run(MARKETS, sellers, runs, **size)
            rows += [
                {
                    "market": cell.market,
                    "bidders": cell.bidders,
                    "method": cell.method,
                    "horizon": horizon,
                    "careers": len(cell.regrets),
                    "mean_regret": cell.mean_regret,
                    "standard_error": cell.standard_error,
                }
                for cell in results.cells
            ]
        return rows

    def authors(self) -> Rows:
        """`--paper`, but with a local search for the eCDF's and KDE's peak."""
        methods = {"ecdf": TheirECDF(), "kde": TheirKDE(), "rde": "rde"}
        return noted(self.run(MARKETS, methods, 8, rounds=250, paper=True))

    def curves(self) -> Rows:
        """What changes if block G is read from its curve, as the others are.

        It is tried as the market, and as the only block of the history.
        """
        if not aws3.available():
            return []
        real, drawn = aws3.market().blocks["G"], from_curve("G")
        rows, tested = [], Aws3.of({"G": real})
        for source, bids in ("real", real), ("curve", drawn):
            taught = replace(tested, blocks={"G": real, "history": bids})
            for role, market, methods in (
                ("market", Aws3.of({"G": bids}), ("ecdf", "kde", "rde")),
                ("history", taught, ("rde", "pooled")),
            ):
                results = self.run(market, methods, 20, paper=True)
                note = {"note": f"AWS-3, with G's {source} bids as the {role}"}
                rows += [
                    {"role": role, "source": source} | row | note
                    for row in noted(results)
                ]
        return rows

    def dollars(self) -> Rows:
        """AWS-3 with no rescaling, so that the methods maximise money."""
        if not aws3.available():
            return []
        methods = "ecdf", "myerson", "kde", "rde", "pooled", "bayes"
        return noted(self.run(aws3.market().in_dollars(), methods, 20))

    def real(self) -> Rows:
        """Backtests on the files of laboratory bids."""
        return [
            {"market": path.stem, "bidders": 10, **asdict(score)}
            for path in filter(None, map(data_file, REAL_FILES))
            for score in backtest(path, bidders=10, seed=SEED).methods
        ]


def markets() -> list[str]:
    """Leave aws3 out where its stored rows, from real bids, cannot be made."""
    return [*MARKETS, "aws3"] if aws3.available() else [*MARKETS]


def noted(results: Results) -> Rows:
    """Return the cells, each with its size and the source of its values."""
    size = {
        "experiments": len(results.history_of),
        "histories": int(results.history_of[-1]) + 1,
    }
    return [
        row | size | {"note": results.notes[row["market"]]}
        for row in results.rows()
    ]


def with_histograms(results: Results) -> Rows:
    return [
        row | binned(cell.regrets)
        for row, cell in zip(noted(results), results.cells, strict=True)
    ]
