"""`mapp experiment`: measure regret on simulated auctions."""

import json
from collections.abc import Sequence
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mapp.cli.terminal import plain
from mapp.validation.errors import InputError

if TYPE_CHECKING:
    from mapp.evidence.aws3 import Aws3
    from mapp.simulation.results import Results


def experiment(
    market: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="beta, truncnorm, truncexpon, truncpareto, or aws3, which "
            "uses the real bids in $MAPP_DATA if there are any, and otherwise "
            "curves read from the paper's figure. May be repeated. By "
            "default, the first four.",
        ),
    ] = None,
    bidders: Annotated[
        list[int] | None,
        typer.Option(
            metavar="N",
            help="Bidders in an auction. May be repeated. By default 10, 50, "
            "100 and 200.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="ecdf, kde, rde, pooled, ecdf-strict (the paper's eCDF), "
            "bayes, bayes-vague, myerson or myersonnet. May be repeated. By "
            "default, the first four. A name such as rde@20x200 has a history "
            "size of its own.",
        ),
    ] = None,
    paper: Annotated[
        bool,
        typer.Option(
            "--paper",
            help="Run ecdf, kde, rde and myersonnet by the conventions of the "
            "paper and its authors. The defaults are then theirs too: seven "
            "methods, all five markets and 1,000 experiments.",
        ),
    ] = False,
    history_size: Annotated[
        str,
        typer.Option(
            metavar="ROUNDSxBIDS",
            help="The past rounds that a method learns from, and the bids "
            "in each.",
        ),
    ] = "200x200",
    fcc: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The FCC's own CSV of Auction 97. It gives aws3 the real "
            "bids of all six blocks.",
        ),
    ] = None,
    experiments: Annotated[
        int | None,
        typer.Option(
            metavar="E",
            help="Experiments. Each gives one average regret. By default 20.",
        ),
    ] = None,
    rounds: Annotated[
        int, typer.Option(metavar="R", help="Auctions in an experiment.")
    ] = 1000,
    histories: Annotated[
        int,
        typer.Option(
            metavar="H",
            help="Independent histories, which the experiments share "
            "between them. Each market and history is one chunk of work.",
        ),
    ] = 20,
    groups: Annotated[
        int, typer.Option(metavar="K", help="Groups of bidders.")
    ] = 2,
    seed: Annotated[
        int, typer.Option(metavar="S", help="Seed of every random draw.")
    ] = 0,
    jobs: Annotated[
        int | None,
        typer.Option(
            metavar="J",
            help="Processes on this machine. By default, one a core. The "
            "results are the same for any number.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="Run on this Dask cluster instead. Its workers need mapp.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Write tidy CSV, a LaTeX table, figures and a manifest "
            "here. The same command resumes a run that was stopped.",
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON document.")
    ] = False,
) -> None:
    """Measure each method's regret on simulated auctions."""
    from mapp.simulation import paper as papers
    from mapp.simulation import runner

    names = market or (papers.MARKETS if paper else ())
    spectrum = read_aws3(names, fcc)
    markets: list[Any] = [spectrum if n == "aws3" else n for n in names]
    results = runner.experiment(
        markets or None,
        bidders or papers.BIDDERS,
        method or None,
        paper=paper,
        experiments=experiments,
        rounds=rounds,
        history_size=history_size,
        histories=histories,
        groups=groups,
        seed=seed,
        jobs=-1 if jobs is None and scheduler is None else jobs,
        scheduler=scheduler,
        out=out,
        progress=True,
    )
    if out and spectrum:
        write_blocks(spectrum, out)
    if as_json:
        document = {
            "cells": results.rows(),
            "differences": results.differences(),
            "notes": results.notes,
            "paper": paper,
            "remarks": results.remarks,
        }
        print(json.dumps(document, indent=2, allow_nan=False))
        return
    show(results)
    print(
        "Mean regret in money per buyer, ± one standard error.\n"
        f"Experiments: {len(results.history_of):,}. "
        f"Rounds in each: {rounds:,}. Groups: {groups}. Seed: {seed}."
    )
    for remark in results.remarks:
        print(fill(remark, 79))
    if out:
        print(f"Tables, figures and a manifest are in {plain(str(out))}")


def read_aws3(markets: Sequence[str], fcc: Path | None) -> "Aws3 | None":
    if "aws3" in markets:
        from mapp.evidence import aws3

        return aws3.market(fcc)
    if fcc:
        raise InputError("--fcc is for the aws3 market: add --market aws3")
    return None


def write_blocks(market: "Aws3", folder: Path) -> None:
    """Add the paper's table and figure of the AWS-3 blocks to a run."""
    from mapp.evidence import aws3
    from mapp.figures.aws3 import blocks
    from mapp.simulation.files import write_csv

    write_csv(folder / "blocks.csv", aws3.table_rows(market))
    path = folder / "figures" / "blocks.png"
    blocks(market).figure.savefig(path, dpi=150, facecolor="white")


def show(results: "Results") -> None:
    from mapp.simulation.results import aligned, with_error

    tables: dict[str, list[dict[str, str]]] = {}
    for (market, bidders), cells in results.settings().items():
        best = min(cells, key=lambda cell: cell.mean_regret)
        for c in cells:
            gap = results.difference(c, best)
            figures = {
                "posted price": (c.mean_regret, c.standard_error),
                "over the best": (gap["difference"], gap["standard_error"]),
                "auction prices": (c.auction_regret, c.auction_standard_error),
                "posted, in $": (c.dollar_regret, c.dollar_standard_error),
            }
            row = {"bidders": str(bidders), "method": c.method}
            row |= {
                name: with_error(mean, error)
                for name, (mean, error) in figures.items()
                if mean is not None
            }
            if len(cells) == 1:
                del row["over the best"]
            elif c is best:
                row["over the best"] = "the best"
            tables.setdefault(market, []).append(row)
    for market, rows in tables.items():
        print(f"Regret on {market} ({results.notes[market]})\n")
        lines = [list(rows[0]), *(list(row.values()) for row in rows)]
        print(aligned(lines), end="\n\n")
    if len(cells) > 1:
        print('"Over the best" is a paired difference, on the same bids.')
