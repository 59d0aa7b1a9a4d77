"""A derivation in each format, and a user's words staying text in all of them."""

import dataclasses
import html
import re

import mistune
import numpy as np
import pytest
import sympy as sp

import relkit as rk

NAMES = ["<b>x</b>", "$a$ & $b$", "a_b*c*|d", r"\input{x}", "[a](b) `c`", "@n 50% #1", "čerpadlo"]


def about(name):
    table = rk.Table([name], [[name]])
    steps = [rk.step("Part @n works.", table=table, n=name)]
    return rk.Derivation(rk.Text("On @n", n=name), steps, 1)


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text_in_pages(name):
    for page in (mistune.html(about(name).to_markdown()), about(name).to_html()):
        assert html.unescape(re.sub("<[^>]*>", "", page)).count(name) == 4
    assert str(about(name)).count(name) == 4


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text_in_latex(name):
    symbol = sp.Symbol(name)
    work = rk.Derivation("T", [rk.step("@n", "@n + @s", n=name, s=symbol)], 1)
    body = work.to_latex()
    assert not re.search(r"\\input|(?<!\\)[$%#&_]|<b", body)
    assert name in str(work)


def test_numbers_show_the_digits_that_matter():
    values = [np.float64(1 / 3), 1e-240, 0.99999998768, 1234567.0, np.int64(7), -0.0, np.inf]
    assert str(rk.Text("@v", v=values)) == "0.333333, 1e-240, 0.9999999877, 1.23457e6, 7, 0, inf"


def test_substituted_values_are_bracketed():
    a, b = sp.symbols("a b")
    assert str(rk.Maths("1 - @x", x=a + b)) == "1 - (a + b)"
    assert str(rk.Maths(r"\frac{@x}{@y}", x=a + b, y=a * b)) == "(a + b)/(a*b)"
    assert str(rk.Maths(r"e^{-@x t}", x=0.5)) == "e^(-0.5 t)"
    assert r"\left(2 \times 10^{-9}\right)^2" in rk.step("", "@x^2", x=2e-9)._repr_markdown_()


def test_sets_are_sorted():
    cuts = {frozenset({"B10", "B2"}), frozenset({"C"})}
    assert str(rk.Text("@c", c=cuts)) == "{{C}, {B2, B10}}"


def test_a_bar_in_a_formula_does_not_split_a_cell():
    table = rk.Table([rk.Maths("P(A | B)")], [[0.5]])
    assert mistune.html(table._repr_markdown_()).count("<th ") == 1


def test_a_missing_value_is_named():
    with pytest.raises(rk.RelkitError, match="pass rate="):
        str(rk.Text("The rate is @rate."))


def test_a_dataclass_result_keeps_its_view():
    @dataclasses.dataclass(frozen=True)
    class Count(rk.Result):
        n: int

        def _view(self):
            return [rk.step("@n failures", n=self.n)]

    assert repr(Count(3)) == Count(3)._repr_markdown_() == "3 failures"


def test_a_matrix_keeps_its_rows_in_plain_text():
    rows = [[-1, 1], [4, -4]]
    for matrix in (np.array(rows), sp.Matrix(rows)):
        assert str(rk.Maths("Q = @q", q=matrix)) == "Q = [-1, 1; 4, -4]"


def test_numbers_beyond_the_range_of_floats_keep_their_size():
    tiny = sp.Rational(3, 2 * 10**5000)
    for number in (tiny, tiny.evalf()):
        assert str(rk.Maths("@x", x=number)) == "1.5e-5000"
        assert r"1.5 \times 10^{-5000}" in rk.Maths("@x", x=number)._repr_markdown_()
    assert str(rk.Maths("@x", x=1 / (3 * tiny) * 9)) == "2e5000"


def test_formulas_are_legible():
    t, mu = sp.symbols("t mu")
    shown = rk.Table(["f"], [[sp.exp(-((t - mu) ** 2) / 2)]])._repr_markdown_()
    assert r"\displaystyle" in shown and r"\exp\left(" in shown and r"t - \mu" in shown
