"""Running independent jobs side by side. Results never depend on how many workers there are."""

import os
import threading
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any, Protocol

from graphens.analysis.progress import Progress
from graphens.arguments import whole_number

_POLL_SECONDS = 0.1


class Job(Protocol):
    @property
    def progress(self) -> float: ...

    def run(self, stop: threading.Event | None = None) -> Any: ...


def checked_workers(workers: Any) -> int:
    if workers is not None:
        return whole_number(workers, "workers", minimum=1)
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def run_jobs(jobs: Sequence[Job], workers: int, progress: Progress) -> list[Any]:
    """The main thread only waits, so that Ctrl-C always reaches it at once."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(workers, thread_name_prefix="graphens")
    try:
        with progress:
            futures = [pool.submit(job.run, stop) for job in jobs]
            while True:
                done, running = wait(futures, _POLL_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                shares = (1.0 if f in done else job.progress for f, job in zip(futures, jobs))
                progress.show(sum(shares) / len(jobs))
                if not running:
                    return [future.result() for future in futures]
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)
