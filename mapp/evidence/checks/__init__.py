"""One check for each claim of the paper, and the rules that judge them."""

import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from joblib import effective_n_jobs
from threadpoolctl import threadpool_limits

from mapp.evidence.checks.findings import Finding, Measurement
from mapp.evidence.checks.register import CLAIMS
from mapp.simulation.workers import check_workers
from mapp.validation.arguments import check_choice, check_count

__all__ = ["CLAIMS", "Finding", "check", "check_each"]

Measured = dict[str, tuple[Measurement, ...]]


def check(claim: str, *, full: bool = False, seed: int = 0) -> Finding:
    """Run one claim's check, with its controls. ``full`` goes further."""
    check_choice("claim", claim, CLAIMS)
    check_count("seed", seed, least=0)
    # The matrices are small, so threads only get in each other's way.
    with threadpool_limits(1):
        measure = CLAIMS[claim].measure
        measurements = tuple(measure(np.random.default_rng(seed), full))
    return Finding(CLAIMS[claim], measurements)


def measure_batch(claims: list[str], full: bool, seed: int) -> Measured:
    return {c: check(c, full=full, seed=seed).measurements for c in claims}


def cost(claims: list[str]) -> float:
    return sum(CLAIMS[claim].seconds for claim in claims)


def check_each(
    claims: Iterable[str], *, full: bool = False, seed: int = 0, jobs: int = 1
) -> Iterator[Finding]:
    """Yield the claims' findings in order, the same for any ``jobs``."""
    chosen = list(dict.fromkeys(claims))
    check_count("seed", seed, least=0)
    check_workers(jobs, None)
    # The checks of one module may share a simulation, so they share a process.
    batches: dict[str, list[str]] = {}
    for claim in chosen:
        check_choice("claim", claim, CLAIMS)  # before any time is spent
        batches.setdefault(CLAIMS[claim].measure.__module__, []).append(claim)
    workers = min(effective_n_jobs(jobs), len(batches))
    if workers <= 1:
        yield from (check(claim, full=full, seed=seed) for claim in chosen)
        return
    # A forked worker runs the caller's own code, edits and all. Only on Linux
    # is it safe to fork a process that has loaded NumPy.
    context = get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(workers, context)
    try:
        futures: dict[str, Future[Measured]] = {}
        # The longest first, so that the short ones even out the workers.
        for batch in sorted(batches.values(), key=cost, reverse=True):
            future = pool.submit(measure_batch, batch, full, seed)
            futures |= dict.fromkeys(batch, future)
        for claim in chosen:
            yield Finding(CLAIMS[claim], futures[claim].result()[claim])
    except BrokenExecutor as error:
        raise ChildProcessError(
            "a worker was killed, perhaps for want of memory: try fewer jobs"
        ) from error
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
