"""`graphens warmup`: fill the disk cache ahead of time, on all cores."""

import multiprocessing
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, as_completed

from graphens.cli.common import Arguments, Parser
from graphens.cli.warmup_tasks import TASKS
from graphens.compiler import notice, store
from graphens.compiler.internals import usable
from graphens.jobs.progress import Progress
from graphens.jobs.workers import worker_count


def add(parser: Parser) -> None:
    parser.add_argument("--workers", type=int, help="processes (default: one for each core)")


def run(arguments: Arguments) -> None:
    workers, started = worker_count(arguments.workers), time.monotonic()
    if not usable("cache"):
        raise ValueError("compiled code cannot be kept on disk with these settings of Numba")
    if (folder := store.folder()) is None:
        raise ValueError("there is no cache; set NUMBA_CACHE_DIR to a folder that you can write to")
    # Numba compiles one function at a time in a process, so threads would not help.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        with Progress(True, "compiling") as progress:
            progress.show(0)
            futures = [pool.submit(_run_task, number) for number in range(len(TASKS))]
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                progress.show(done / len(futures))
    finally:
        pool.shutdown(cancel_futures=True)
    megabytes = sum(size for _, size, _ in store.entries(folder)) / 1e6
    print(f"Done in {time.monotonic() - started:.0f} s. {folder} holds {megabytes:.0f} MB.")


def _run_task(number: int) -> None:
    """Its results are not used, so warnings about them would only confuse."""
    with warnings.catch_warnings(action="ignore"), notice.shown_by(lambda _: None):
        TASKS[number]()
