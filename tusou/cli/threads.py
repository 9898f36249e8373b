"""Puts the libraries' own threads under `--workers`."""

import os

_VARIABLES = ("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


def limit_library_threads(workers: int | None) -> None:
    """Each library reads its limit as it is imported, so this must come first. The user's own limit stays."""
    if workers is not None and workers >= 1:
        for variable in _VARIABLES:
            os.environ.setdefault(variable, str(workers))
