"""Run the benchmarks, print them, and write them into the book."""

import argparse
import sys
import time

from benchmarks import answers, auctions, page, processes, regulars, training

SECTIONS = {
    section.__name__: section
    for section in (
        auctions.speed,
        auctions.loop,
        auctions.grid,
        processes.rounds,
        processes.study,
        processes.price,
        regulars.regulars,
        answers.answers,
        processes.fcc,
        training.training,
    )
}


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", None, __doc__)
    parser.add_argument(
        "sections",
        nargs="*",
        metavar="PART",
        default=list(SECTIONS),
        help=f"any of {', '.join(SECTIONS)}; all of them by default",
    )
    parser.add_argument(
        "--no-write", action="store_true", help="only print the figures"
    )
    options = parser.parse_args()
    if unknown := sorted(set(options.sections) - set(SECTIONS)):
        parser.error(f"choose from {', '.join(SECTIONS)}, not {unknown[0]}")

    print(page.machine())
    missed = 0
    for name in options.sections:
        print(f"\n{name}", flush=True)
        start, rows = time.monotonic(), list(SECTIONS[name]())
        for row in rows:
            print("  {:44} {:>9}  {:10} {:6}  {}".format(*row.cells))
        print(f"  ({time.monotonic() - start:.0f} s)")
        missed += sum(not row.met for row in rows)
        if not options.no_write:
            page.record(name, rows)
    print(f"\nTargets missed: {missed}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
