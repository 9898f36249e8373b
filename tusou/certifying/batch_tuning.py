"""How a batch of schedules is read, cut into jobs and shared among workers."""

from dataclasses import dataclass, field

from tusou.ordering.order_tuning import OrderTuning


@dataclass(frozen=True)
class BatchTuning:
    """None of these changes a verdict."""

    small_bytes: int = 100_000
    """A smaller file is left for a worker to read. A larger one is cut up first, as it may fill many jobs."""
    block_rows: int = 500_000
    """Of a large Parquet file, read at once. This bounds the memory used."""
    block_bytes: int = 12_000_000
    """Of a large CSV file, likewise."""
    job_rows: int = 60_000
    """In one job: enough to check in bulk, and few enough that workers finish together."""
    rows_per_file: int = 1_000
    """Opening a file takes as long as checking about so many rows."""
    rows_per_worker: int = 250_000
    """Fewer rows are checked sooner than a worker starts."""
    repair_weight: int = 5
    """With repairs, a row takes about so many times as long."""
    order: OrderTuning = field(default_factory=OrderTuning)
