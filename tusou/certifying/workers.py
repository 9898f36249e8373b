"""Does jobs on all cores, where that is worth starting workers for."""

from collections.abc import Generator, Sequence
from functools import partial

from tusou.certifying.jobs import Brief, Job, Sheet, do_job


def do_jobs(brief: Brief, jobs: Sequence[Job], workers: int | None) -> Generator[Sheet, None, None]:
    """Each job's results, in order. By default the number of workers follows the cores and the work."""
    if workers is None:
        work = sum(job.work for job in jobs) * (brief.tuning.repair_weight if brief.mending else 1)
        worthwhile = work // brief.tuning.rows_per_worker
        workers = min(worthwhile, _cores()) if worthwhile > 1 else 1
    workers = min(workers, len(jobs))
    if workers == 1:
        yield from (do_job(brief, job) for job in jobs)
        return
    from tusou.certifying.process_pool import map_in_processes

    yield from map_in_processes(partial(do_job, brief), jobs, workers)


def _cores() -> int:
    from loky import cpu_count

    return int(cpu_count())
