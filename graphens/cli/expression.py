"""Formulae in q, in C or Python spelling. They are parsed into closures, never run as code."""

import math
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from graphens.errors import warn

MAX_LENGTH, MAX_DEPTH = 2000, 50
_MAX_FACTORIAL = 20_000

Formula = Callable[[int], Any]

# The spaces in an exponent are those of formulae copied from print: 1e + 20.
_TOKEN = re.compile(
    r"\s*(?:((?:\d+\.?\d*|\.\d+)(?:[eE]\s*[+-]\s*\d+|[eE]\d+)?[fFlL]?)"
    r"|(?:math\.|np\.|numpy\.|std::)?([A-Za-z_]\w*)"
    r"|(\*\*|//|&&|\|\||[<>=!]=|\S))",
    re.ASCII,
)


def _factorial(x: Any) -> Fraction:
    if x != int(x) or x < 0:
        raise ValueError("factorial needs a whole number of at least 0")
    if x > _MAX_FACTORIAL:
        raise OverflowError
    return Fraction(math.factorial(int(x)))  # exact, so that q!/q! does not overflow


def _log(x: Any) -> float:
    return math.log(x) if x else -math.inf


_SAME_NAME = (
    "exp expm1 log2 log10 log1p sqrt cbrt sin cos tan asin acos atan sinh cosh tanh erf erfc"
)
_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, getattr(math, name)) for name in (*_SAME_NAME.split(), "lgamma", "gamma", "fabs")},
    **{name: (2, getattr(math, name)) for name in ("pow", "atan2", "fmod", "hypot")},
    **{"log": (1, _log), "ln": (1, _log), "tgamma": (1, math.gamma), "factorial": (1, _factorial)},
    **{"floor": (1, lambda x: float(math.floor(x))), "ceil": (1, lambda x: float(math.ceil(x)))},
    **{"abs": (1, abs), "min": (2, min), "max": (2, max), "fmin": (2, min), "fmax": (2, max)},
    **{"int": (1, int), "long": (1, int), "float": (1, float), "double": (1, float)},
}
_CASTS = ("int", "long", "float", "double")
_CONSTANTS = {"pi": math.pi, "M_PI": math.pi, "e": math.e, "M_E": math.e, "inf": math.inf}
_COMPARISONS = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}
_OR, _AND, _NOT, _COMPARE, _ADD, _MULTIPLY, _UNARY = range(1, 8)
_BINDING = {
    **{"||": _OR, "or": _OR, "&&": _AND, "and": _AND, "+": _ADD, "-": _ADD},
    **dict.fromkeys(_COMPARISONS, _COMPARE),
    **dict.fromkeys(("*", "/", "//", "%"), _MULTIPLY),
}
_ARITHMETIC = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul},
    **{"//": operator.floordiv, "%": operator.mod},
}


def parse(text: str) -> Formula:
    """A function of q.

    >>> parse("(q<1)?1e+20:(q*(q+1.)/(q+3.))")(1), parse("q**2 if q else 1")(3)
    (0.5, 9.0)
    """
    if len(text) > MAX_LENGTH:
        raise ValueError(f"a formula may have {MAX_LENGTH} characters, not {len(text)}")
    parser = _Parser(text.replace("\N{MINUS SIGN}", "-"))
    formula = parser.conditional()
    parser.expect("")
    return formula


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        found = list(_TOKEN.finditer(text))
        self.tokens = ["".join(match.groups("")) for match in found] + [""] * 3
        self.columns = [match.start(match.lastindex or 0) + 1 for match in found]
        self.position = self.depth = 0
        self.has_warned = False

    @property
    def token(self) -> str:
        return self.tokens[self.position]

    def take(self, *wanted: str) -> str | None:
        if self.token not in wanted:
            return None
        self.position += 1
        return self.tokens[self.position - 1]

    def expect(self, wanted: str) -> None:
        if self.take(wanted) is None:
            hint = "; write a power as pow(a, b) or a**b" if self.token == "^" else ""
            raise self.error(f"expected {repr(wanted) if wanted else 'an operator'}{hint}")

    def error(self, reason: str) -> ValueError:
        place = (
            f"{self.token!r:.30}, column {self.columns[self.position]}" if self.token else "its end"
        )
        return ValueError(f"cannot read the formula {self.text!r:.80} at {place}: {reason}")

    def nested(self, part: Callable[..., Formula], *arguments: int) -> Formula:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"it is nested more than {MAX_DEPTH} deep")
        formula = part(*arguments)
        self.depth -= 1
        return formula

    def conditional(self) -> Formula:
        first = self.binary(_OR)
        if not (opening := self.take("?", "if")):
            return first
        second = self.nested(self.conditional)
        self.expect(":" if opening == "?" else "else")
        otherwise = self.nested(self.conditional)
        test, then = (first, second) if opening == "?" else (second, first)
        return lambda q: then(q) if test(q) else otherwise(q)

    def binary(self, level: int) -> Formula:
        if level == _UNARY:
            return self.unary()
        if level == _NOT and self.take("not"):
            negated = self.nested(self.binary, _NOT)
            return lambda q: int(not negated(q))
        first = self.binary(level + 1)
        rest: list[tuple[str, Formula]] = []
        while _BINDING.get(sign := self.token) == level:
            if level == _COMPARE and rest:
                raise self.error("C and Python read a < b < c differently; write a < b && b < c")
            self.position += 1
            rest.append((sign, self.binary(level + 1)))

        def folded(q: int) -> Any:  # a loop, so that a long sum does not nest
            value = first(q)
            for sign, operand in rest:
                value = self.combine(sign, value, operand, q)
            return value

        return folded if rest else first

    def combine(self, sign: str, left: Any, operand: Formula, q: int) -> Any:
        if _BINDING[sign] in (_OR, _AND):
            return int(
                bool((left or operand(q)) if _BINDING[sign] == _OR else (left and operand(q)))
            )
        right = operand(q)
        if sign in _COMPARISONS:
            return int(_COMPARISONS[sign](left, right))
        if sign != "/":
            return _ARITHMETIC[sign](left, right)
        if type(left) is type(right) is int and left % right and not self.has_warned:
            self.has_warned = True
            warn(
                f"in {self.text!r:.80}, C would truncate {left}/{right} (at q={q}), but division "
                "here is real; write 1.0/x to say so, or a//b to truncate"
            )
        return left / right

    def unary(self) -> Formula:
        functions: dict[str, Any] = {
            "-": operator.neg,
            "+": operator.pos,
            "!": lambda x: int(not x),
        }
        ahead = self.tokens[self.position : self.position + 3]
        if ahead[0] == "(" and ahead[1] in _CASTS and ahead[2] == ")":
            self.position += 3
            function = _FUNCTIONS[ahead[1]][1]
        elif sign := self.take(*functions):
            function = functions[sign]
        else:
            base = self.atom()
            if not self.take("**"):
                return base
            exponent = self.nested(self.unary)
            return lambda q: math.pow(base(q), exponent(q))
        operand = self.nested(self.unary)
        return lambda q: function(operand(q))

    def atom(self) -> Formula:
        token = self.token
        if self.take("("):
            inner = self.nested(self.conditional)
            self.expect(")")
            return inner
        if self.take("q"):
            return lambda q: q
        if self.take(*_FUNCTIONS):
            return self.call(*_FUNCTIONS[token])
        if token not in _CONSTANTS and not re.match(r"\.?[0-9]", token):
            raise self.error("expected q, a number, a bracket or a function such as exp or pow")
        self.position += 1
        digits = re.sub(r"\s|[fFlL]$", "", token)
        value = _CONSTANTS.get(token) or (int(digits) if digits.isdigit() else float(digits))
        return lambda _: value

    def call(self, count: int, function: Callable[..., Any]) -> Formula:
        arguments = []
        for opening in "(,"[:count]:
            self.expect(opening)
            arguments.append(self.nested(self.conditional))
        self.expect(")")
        return lambda q: function(*[argument(q) for argument in arguments])
