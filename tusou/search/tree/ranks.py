"""Whether `mpiexec` started this process as one of several, told without importing MPI."""

import os

# As set by MPICH and Intel MPI, Open MPI, and MVAPICH.
_VARIABLES = (
    ("PMI_RANK", "PMI_SIZE"),
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
)


def rank() -> int:
    """This process's rank. Only rank 0 prints and writes."""
    return _launch()[0]


def count() -> int:
    """The number of ranks; 1 without `mpiexec`."""
    return _launch()[1]


def _launch() -> tuple[int, int]:
    for names in _VARIABLES:
        place, size = (os.environ.get(name, "") for name in names)
        if place.isdecimal() and size.isdecimal() and int(place) < int(size):
            return int(place), int(size)
    return 0, 1
