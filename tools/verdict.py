"""Check one row as `mapp verify` does, but stop once it is sure to differ.

`python -m tools.verdict ROW` exits with 1, and says why, if the row is not as
recorded. Most planted bugs fail an audit in the first second.
"""

import sys

import numpy as np
from threadpoolctl import threadpool_limits

from mapp.evidence.checks import CLAIMS, Finding


def objection(row: str) -> str | None:
    claim, found = CLAIMS[row], []
    for each in claim.measure(np.random.default_rng(0), False):
        found.append(each)
        if each.role == "code" and each.rejected and claim.recorded != "fails":
            return f"{row}: {each}"
    finding = Finding(claim, tuple(found))
    if finding.as_recorded:
        return None
    missed = "; a control escaped" * (finding.control_caught is False)
    return f"{row}: the verdict is {finding.verdict!r}{missed}"


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(objection(sys.argv[1]))
