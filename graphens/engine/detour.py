"""What the loop knows of a detour: a run of steps through graphs that the weight forbids.

A chain that crosses such graphs at a finite penalty, and counts a step only when it is back on an
allowed one, has the law of the allowed graphs. A detour that lasts too long is taken back whole.
That keeps detailed balance, because its reverse is just as long.
"""

from typing import Any

from graphens.compiler.jit import inline

# The slots of a detour's running values. The first three are those of any running value.
VIOLATIONS, AWAY, LIMIT, PENALTY, VETO, HIDDEN, RETURNS, HOME_SIZE = 0, *range(3, 10)
SLOTS = 10
AT_REST, UNDER_WAY, LOST = range(3)


@inline
def progress(running: Any) -> int:
    """Call once after each attempted move. `running` is None for a chain that takes no detours."""
    if running is not None:
        if running[VIOLATIONS] > 0:
            running[AWAY] += 1
            running[HIDDEN] += 1
            return LOST if running[AWAY] >= running[LIMIT] else UNDER_WAY
        running[RETURNS] += running[AWAY] > 0
        running[AWAY] = running[VETO] = 0
    return AT_REST
