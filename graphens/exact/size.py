"""The limit on enumeration, and the error for an ensemble beyond it."""

import math

MAX_GRAPHS = 5_000_000
MAX_EDGES_IN_ALL = 100_000_000


def too_large(size: str, limit: int) -> ValueError:
    return ValueError(
        f"this ensemble has {size} graphs, too many to list (the limit is {limit:,} graphs and "
        f"{MAX_EDGES_IN_ALL:,} edges in all); use fewer nodes or edges, or sample it with measure"
    )


def about(log_count: float) -> str:
    return f"about 10^{log_count / math.log(10):.1f}"


def check_size(graphs: int, edges: int, limit: int) -> None:
    if graphs > limit or edges > MAX_EDGES_IN_ALL:
        raise too_large(f"{graphs:,}" if graphs < 10**15 else about(math.log(graphs)), limit)
