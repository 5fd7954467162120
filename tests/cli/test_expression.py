import math
import numbers

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphens.cli.expression import parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.0/(q + 1.0)", 0.25),
        ("(q<1)?1e+20:(q*(q+1.)/(q+3.))", 2),
        ("(q < 4)?1e + 20 : 0", 1e20),
        ("q < 1 ? 0 : q < 3 ? 1 : 2", 2),
        ("1/q**2 if q > 0 and not q == 2 else 0", 1 / 9),
        ("-q**2 + 2**-1", -8.5),
        ("!q || q >= 3 && q != 4", 1),
        ("(double)q / 2 + q // 2 + q % 2", 3.5),
        ("math.exp(-q) * pow(2, q) / factorial(q)", 8 * math.exp(-3) / 6),
        ("factorial(200 + q) / factorial(202)", 203),
        ("2.5f * M_PI - 1 - 1", 2.5 * math.pi - 2),
        ("+".join(["q"] * 900), 2700),
    ],
)
def test_value_at_three(text, value):
    assert parse(text)(3) == pytest.approx(value)


def test_division_is_real_with_a_warning_where_c_truncates():
    with pytest.warns(UserWarning, match="truncate 1/4"):
        assert parse("1/(q+1)")(3) == 0.25


@pytest.mark.parametrize(
    "text",
    [
        "",
        "q +",
        "(q",
        "q q",
        "q^2",
        "1 < q < 3",
        "__import__('os')",
        "q.real",
        "pow(q)",
        "(" * 99 + "q" + ")" * 99,
        "-" * 999 + "q",
        "q+" * 2000 + "q",
    ],
)
def test_refusals(text):
    with pytest.raises(ValueError, match="formula"):
        parse(text)


@settings(max_examples=400)
@given(
    st.lists(
        st.sampled_from(
            [
                "q",
                "1",
                "2.5",
                "9e9",
                "(",
                ")",
                "(",
                ")",
                "+",
                "-",
                "*",
                "/",
                "**",
                "?",
                ":",
                ",",
                "<",
                "!",
                "&&",
                "if",
                "else",
                "not",
                "exp",
                "factorial",
                "int",
                ".",
                "e",
                "²",
            ]
        ),
        max_size=9,
    )
)
@pytest.mark.filterwarnings("ignore:.*truncate")
def test_any_text_is_a_number_or_an_error(words):
    try:
        value = parse(" ".join(words))(2)
    except (ValueError, ArithmeticError):
        return
    assert isinstance(value, numbers.Real)
