"""Statistics as `graphens test` and `graphens fit` take them: NAME:ARGUMENT:OPTION."""

from collections.abc import Callable, Mapping
from typing import Any

from graphens import observables
from graphens.arguments import one_of, real_number
from graphens.observables.lookup import NAMES, AnyObservable, look_up

HELP = (
    "gwesp:DECAY and gwdsp:DECAY, perhaps with :otp, :itp, :osp or :isp; gwdegree:DECAY[:in|:out]; "
    "for a node attribute, match:KEY[:each], factor:KEY[:source|:target], "
    "node_sum:KEY[:source|:target], difference:KEY, modularity:KEY[:weighted][:bipartite] and "
    "assortativity:KEY; triad:CLASS"
)
_PATHS, _ENDS = ("otp", "itp", "osp", "isp"), ("source", "target")
# Each with the words that may follow its argument, and what they stand for.
_TERMS: dict[str, tuple[Callable[..., AnyObservable], Mapping[str, Any]]] = {
    "gwesp": (observables.Gwesp, dict(zip(_PATHS, _PATHS))),
    "gwdsp": (observables.Gwdsp, dict(zip(_PATHS, _PATHS))),
    "gwdegree": (observables.Gwdegree, {"in": "in", "out": "out"}),
    "match": (observables.Match, {"each": True}),
    "factor": (observables.Factor, dict(zip(_ENDS, _ENDS))),
    "node_sum": (observables.NodeSum, dict(zip(_ENDS, _ENDS))),
    "difference": (observables.Difference, {}),
    "modularity": (
        lambda key, options=(): observables.Modularity(key, *options),
        {
            "weighted:bipartite": (True, True),
            "weighted:unipartite": (True, False),
            "weighted": (True,),
            "bipartite": (False, True),
            "unipartite": (False, False),
        },
    ),
    "assortativity": (observables.Assortativity, {}),
    "triad": (observables.Triad, {}),
}


def term(text: str, what: str) -> AnyObservable:
    name, colon, argument = text.partition(":")
    name = name.lower().replace("-", "_").replace("nodesum", "node_sum")
    if text in NAMES or name not in _TERMS:
        return look_up(
            one_of(name if colon else text, what, [*_TERMS] if colon else [*NAMES, *_TERMS])
        )
    if not colon:
        raise ValueError(f"the {what} {name} needs an argument, as in gwesp:0.5 or match:club")
    (kind, options), (before, colon, last) = _TERMS[name], argument.rpartition(":")
    if (both := ":".join(argument.split(":")[-2:])) in options and both != argument:
        before, last = argument.removesuffix(f":{both}"), both
    has_decay, more = name.startswith("gw"), []
    if colon and (has_decay or last in options):  # a key may have colons of its own
        argument, more = before, [options[one_of(last.lower(), f"option of {name}", options)]]
    return kind(_decay(name, argument) if has_decay else argument, *more)


def _decay(name: str, text: str) -> float:
    try:
        return real_number(float(text), "decay", minimum=0)
    except ValueError:
        raise ValueError(f"{name} needs a decay of at least 0, not {text!r}") from None
