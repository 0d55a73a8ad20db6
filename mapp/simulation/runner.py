"""`mapp.experiment`, which `mapp experiment` calls too."""

import os
from collections.abc import Iterable
from contextlib import closing

from mapp.simulation import paper as papers
from mapp.simulation.drift import check_steady
from mapp.simulation.folder import Folder
from mapp.simulation.plan import (
    Methods,
    Plan,
    listed,
    read_markets,
    read_methods,
)
from mapp.simulation.progress import track
from mapp.simulation.results import Results
from mapp.simulation.workers import (
    check_workers,
    locally,
    on_cluster,
    processes,
)
from mapp.validation.arguments import check_count
from mapp.validation.keywords import known_keywords
from mapp.valuations import MARKETS, Market

METHODS = ("ecdf", "kde", "rde", "pooled")
EXPERIMENTS = 20


@known_keywords
def experiment(
    markets: str | Market | Iterable[str | Market] | None = None,
    bidders: int | Iterable[int] = papers.BIDDERS,
    methods: Methods | None = None,
    *,
    paper: bool = False,
    experiments: int | None = None,
    rounds: int = 1000,
    history_size: str | tuple[int, int] = "200x200",
    histories: int = 20,
    groups: int = 2,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Results:
    """Measure each method's regret on each market, on the same valuations.

    :param markets: Names or ``Market`` objects. By default, the paper's four
        simulated markets.
    :param bidders: The number of bidders in an auction, or several numbers.
    :param methods: Names, or instances of an ``Estimator``, a ``Mechanism``
        or a ``Policy``, or a dict that names them. Each is copied, and given
        the market's range unless it has its own. A policy starts afresh in
        each experiment. By default ecdf, kde, rde and pooled.
    :param paper: Read the names ecdf, kde, rde and myersonnet by the paper's
        conventions. The defaults are then the paper's too: its seven methods,
        its four markets and aws3, and 1,000 experiments.
    :param experiments: How many. Each gives one average regret. By default 20.
    :param rounds: The auctions in one experiment.
    :param history_size: The past rounds that a method learns from, by the bids
        in each. A name such as ``"rde@20x200"`` asks for a size of its own.
    :param histories: The independent histories that the experiments share
        between them. Standard errors allow for the sharing.
    :param groups: The groups into which MAPP splits the bidders.
    :param seed: The seed of every random draw.
    :param jobs: The number of processes, or -1 for one a core. By default the
        work is done in this process. The results do not depend on it.
    :param scheduler: The address of a Dask cluster to run on instead.
    :param out: A folder for tables, figures and a manifest. A run that was
        stopped resumes from it. By default nothing is written.
    :param progress: Whether to report progress on standard error.

    Returns the results, which print as a table. ``results["beta", 50, "rde"]``
    is one of their ``cells``, with ``mean_regret``, ``standard_error`` and
    the experiments' ``regrets``. ``rows()``, ``differences()`` and
    ``cumulative_regret()`` give tidy tables, and ``latex()`` one for a paper.
    ``curves()``, ``trajectories()`` and ``histograms(market)`` draw.
    """
    check_workers(jobs, scheduler)
    if markets is None:
        markets = papers.MARKETS if paper else tuple(MARKETS)
    if methods is None:
        methods = papers.METHODS if paper else METHODS
    if experiments is None:
        experiments = papers.EXPERIMENTS if paper else EXPERIMENTS
    experiments = check_count("experiments", experiments, least=1)
    sizes = listed("number of bidders", bidders)
    plan = Plan(
        experiments=experiments,
        rounds=check_count("rounds", rounds, least=1),
        histories=min(check_count("histories", histories, 1), experiments),
        groups=check_count("groups", groups, least=2),
        seed=check_count("seed", seed, least=0),
        bidders=tuple(check_count("bidders", n, least=1) for n in sizes),
        markets=read_markets(markets),
        methods=read_methods(methods, history_size, paper),
        paper=bool(paper),
    )
    for market in plan.markets:
        check_steady(market)
    workers = min(processes(jobs or 1), plan.histories * len(plan.markets))
    plan.check_memory(0 if scheduler else workers)
    folder = None if out is None else Folder(out, plan)
    chunks = list(folder.finished) if folder else []
    done = {(chunk.market, chunk.history) for chunk in chunks}
    todo = [place for place in plan.chunks if place not in done]
    running = (
        on_cluster(plan, todo, scheduler)
        if scheduler and todo
        else locally(plan, todo, jobs or 1)
    )
    shown = track(running, len(done), len(plan.chunks))
    with closing(running), closing(shown):
        for chunk in shown if progress else running:
            if folder:
                folder.save(chunk)
            chunks.append(chunk)
    results = Results.of(plan, chunks)
    if folder:
        folder.finish(results)
    return results
