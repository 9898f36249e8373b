"""Whether `mpiexec` started this process as one of several. Unless it did, MPI is never imported."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tusou.errors import Fault, InputError

# As set by MPICH and Intel MPI, Open MPI, and MVAPICH.
_VARIABLES = (
    ("PMI_RANK", "PMI_SIZE"),
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
)
_shared = {"shallow", "depth", "always"}


def rank() -> int:
    """This process's rank. Only rank 0 prints and writes."""
    return _launch()[0]


def count() -> int:
    """The number of ranks; 1 without `mpiexec`."""
    return _launch()[1]


def share(method: str) -> bool:
    """Whether several ranks work on a solve by this method."""
    return count() > 1 and method in _shared


def share_auto() -> None:
    """For a caller that runs the same solve on every rank. A script's ranks may each have their own."""
    _shared.add("auto")


def patience() -> float:
    """Seconds to wait for a shared search past its time limit. A rank that left early would end them all."""
    return math.inf if rank() else 10.0


def world() -> Any:
    """The communicator of all ranks, or None if there is only one."""
    if count() == 1:
        return None
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(f"running on {count()} MPI ranks needs TUSOU's optional extra `mpi`") from error
    if MPI.COMM_WORLD.size != count():
        raise InputError("this mpiexec belongs to another MPI than mpi4py uses; run the one beside tusou")
    return MPI.COMM_WORLD


def abort(status: int) -> None:
    """End every rank, if MPI is in use. The others would wait for ever for one that has failed."""
    if count() > 1 and (mpi := sys.modules.get("mpi4py.MPI")):
        mpi.COMM_WORLD.Abort(status)


@contextmanager
def all_or_none() -> Iterator[None]:
    """If the block raises `InputError` on any rank, it does on all."""
    comm = world()
    faults: tuple[Fault, ...] = ()
    try:
        yield
    except InputError as error:
        faults = error.faults
    for refusal in comm.allgather(faults) if comm else [faults]:
        if refusal:
            raise InputError(refusal)


def _launch() -> tuple[int, int]:
    for names in _VARIABLES:
        place, size = (os.environ.get(name, "") for name in names)
        if place.isdecimal() and size.isdecimal() and int(place) < int(size):
            return int(place), int(size)
    return 0, 1
