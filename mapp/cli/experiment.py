"""`mapp experiment`: measure regret on simulated auctions."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mapp.cli.terminal import plain
from mapp.validation.errors import InputError

if TYPE_CHECKING:
    from mapp.simulation.results import Results


def experiment(
    market: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="beta, truncnorm, truncexpon, truncpareto, or aws3, which "
            "needs real bids in $MAPP_DATA. May be repeated. By default, the "
            "first four.",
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
            help="ecdf, kde, rde, pooled, bayes, myerson or myersonnet. May "
            "be repeated. By default, the first four. A name such as "
            "rde@20x200 has a history size of its own.",
        ),
    ] = None,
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
            help="The FCC's own CSV of Auction 97. It gives aws3 its real "
            "training blocks, in place of simulated stand-ins.",
        ),
    ] = None,
    experiments: Annotated[
        int,
        typer.Option(
            metavar="E", help="Experiments. Each gives one average regret."
        ),
    ] = 20,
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
            help="Write tidy CSV, figures and a manifest here. The same "
            "command resumes a run that was stopped.",
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON document.")
    ] = False,
) -> None:
    """Measure each method's regret on simulated auctions."""
    from mapp.simulation import runner

    asked: dict[str, Any] = {
        "markets": with_fcc(market, fcc) if fcc else market,
        "bidders": bidders,
        "methods": method,
    }
    results = runner.experiment(
        **{name: given for name, given in asked.items() if given},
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
    if as_json:
        document = {"cells": results.rows(), "notes": results.notes}
        print(json.dumps(document, indent=2, allow_nan=False))
        return
    show(results)
    print(
        "Mean regret in money per buyer, ± one standard error.\n"
        f"Experiments: {experiments:,}. Rounds in each: {rounds:,}. "
        f"Groups: {groups}. Seed: {seed}."
    )
    if out:
        print(f"Tables, figures and a manifest are in {plain(str(out))}")


def with_fcc(markets: list[str] | None, fcc: Path) -> list[Any]:
    from mapp.evidence.studies import aws3

    if not markets or "aws3" not in markets:
        raise InputError("--fcc is for the aws3 market: add --market aws3")
    real = aws3.market(fcc)
    return [real if name == "aws3" else name for name in markets]


def show(results: "Results") -> None:
    from rich.console import Console
    from rich.table import Column, Table

    from mapp.simulation.results import with_error

    console = Console(highlight=False, markup=False)
    for market, note in results.notes.items():
        cells = [cell for cell in results.cells if cell.market == market]
        names = ["bidders", "method", "posted price", "auction prices"]
        if cells[0].dollar_regret is not None:
            names.append("posted, in $")
        columns = [Column(name, overflow="fold") for name in names]
        table = Table(*columns, box=None, pad_edge=False)
        for c in cells:
            figures = [
                (c.mean_regret, c.standard_error),
                (c.auction_regret, c.auction_standard_error),
                (c.dollar_regret, c.dollar_standard_error),
            ]
            texts = [with_error(m, e) for m, e in figures if m is not None]
            table.add_row(str(c.bidders), c.method, *texts)
        print(f"Regret on {market} ({note})\n")
        console.print(table, "")
