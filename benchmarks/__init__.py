"""Speed, memory and accuracy, each beside its target: ``make bench``."""

import os

# Before NumPy loads, here and in every process that a benchmark starts.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
