"""The parts of the full study. Each returns the rows that the book stores."""

from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from mapp.evidence.real_data import data_file
from mapp.evidence.studies import aws3
from mapp.evidence.studies.authors import (
    BIDDERS,
    TheirECDF,
    TheirKDE,
    TheirRDE,
)
from mapp.evidence.studies.trajectories import SELLERS, career
from mapp.experiments import standard_error
from mapp.mechanism import Estimator
from mapp.selling.backtesting import backtest
from mapp.simulation.results import Results, binned
from mapp.simulation.runner import experiment
from mapp.valuations import MARKETS

Rows = list[dict[str, Any]]
PAPERS_METHODS = (
    "ecdf",
    "myerson",
    "kde",
    "rde",
    "rde@20x200",
    "rde@200x20",
    "myersonnet",
    "pooled",
)
CAREERS = {100: 100, 1000: 40, 10_000: 12, 100_000: 6}  # at each horizon
REAL_FILES = ("snacks.csv", "products.csv")


@dataclass(frozen=True)
class Study:
    """Runs the parts. ``shrink`` divides their size, for a quick trial."""

    scratch: Path
    jobs: int = -1
    shrink: int = 1

    def run(
        self, markets: Any, methods: Any, experiments: int, **more: Any
    ) -> Results:
        settings = {"rounds": 1000, "histories": 40, **more}
        for name in "rounds", "histories":
            settings[name] = max(2, settings[name] // self.shrink)
        return experiment(
            markets,
            BIDDERS,
            methods,
            experiments=max(2, experiments // self.shrink),
            jobs=self.jobs,
            progress=True,
            **settings,
        )

    def resumable(self, methods: Any, experiments: int) -> Rows:
        results = self.run(markets(), methods, experiments, out=self.scratch)
        return [
            row | binned(cell.regrets)
            for row, cell in zip(noted(results), results.cells, strict=True)
        ]

    def paper(self) -> Rows:
        """Section 5 of the paper, with the pooled price beside it."""
        return self.resumable(PAPERS_METHODS, 1000)

    def bayes(self) -> Rows:
        """Our own method, on the same histories and bids."""
        return self.resumable("bayes", 1000)

    def groups(self) -> Rows:
        """2, 5 and 10 groups, each compared with 2 on the same valuations."""
        runs = {
            k: self.run(markets(), ("ecdf", "kde", "rde"), 20, groups=k)
            for k in (2, 5, 10)
        }
        rows = []
        for k, results in runs.items():
            paired = noted(results), results.cells, runs[2].cells
            for row, cell, two in zip(*paired, strict=True):
                change = cell.regrets - two.regrets
                error = standard_error(change, results.history_of)
                found = {"change": change.mean(), "change_error": error}
                rows.append({"groups": k} | row | found)
        return rows

    def online(self) -> Rows:
        """Algorithm 1's average regret at horizons up to 100,000."""
        rows, parallel = [], Parallel(self.jobs)
        for name, bidders, most in product(MARKETS, (10, 50), CAREERS):
            horizon = max(2, most // self.shrink)
            count = max(2, CAREERS[most] // self.shrink)
            careers = parallel(
                delayed(career)(MARKETS[name], bidders, horizon, number)
                for number in range(count)
            )
            for seller in SELLERS:
                regrets = np.array([each[seller] for each in careers])
                error = standard_error(regrets, np.arange(count))
                rows.append(
                    {
                        "market": name,
                        "bidders": bidders,
                        "method": seller,
                        "horizon": horizon,
                        "careers": count,
                        "mean_regret": regrets.mean(),
                        "standard_error": error,
                    }
                )
        return rows

    def authors(self) -> Rows:
        """Imitations of the authors' choices, which are slow."""
        methods: dict[str, Estimator] = {
            "ecdf": TheirECDF(),
            "kde": TheirKDE(),
            "rde": TheirRDE(),
        }
        return noted(self.run(MARKETS, methods, 20, rounds=250))

    def dollars(self) -> Rows:
        """AWS-3 with no rescaling, so that the methods maximise money."""
        if not aws3.available():
            return []
        methods = "ecdf", "myerson", "kde", "rde", "pooled", "bayes"
        return noted(self.run(aws3.market().in_dollars(), methods, 40))

    def real(self) -> Rows:
        """Backtests on the two files of laboratory bids."""
        return [
            {"market": path.stem, "bidders": 10, **asdict(score)}
            for path in filter(None, map(data_file, REAL_FILES))
            for score in backtest(path, bidders=10).methods
        ]


def markets() -> list[str]:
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
