"""One exercise for each kind of answer. Each answer follows from the `n` in its statement."""

import sympy as sp

from relkit import Table
from relkit.exercises import (
    Choice,
    Count,
    Figure,
    Formula,
    Number,
    Probability,
    Problem,
    SetOf,
    define,
)


def problem(n, question, answer, wrong, *blocks):
    return Problem(
        statement=[f"Let n be @n. {question}", *blocks],
        answer=answer,
        hints=["Start from $n$."],
        solution=[("Put the numbers in.", r"\frac{n}{1} = @n")],
        result=answer.value,
        mistakes=[(wrong, "@wrong comes from the *usual* slip.")],
        values={"n": n},
    )


@define("number", "A number", difficulty="easy")
def number(draw):
    n = draw.number(100, 900, default=200)
    data = Table(["part", "life <h>"], [["pump & valve", n]])
    return problem(n, r"Find $n/7 < \infty$.", Number(n / 7, unit="h"), 7 * n, data)


@define("probability", "A probability", difficulty="easy")
def probability(draw):
    n = draw.number(100, 900, default=200)
    return problem(n, "Find $1 - 1/n$.", Probability(1 - 1 / n), 1 - 2 / n)


@define("count", "A count", difficulty="easy")
def count(draw):
    n = draw.number(100, 900, default=200)
    return problem(n, "Find $n^2$.", Count(n**2, unit="parts"), 2 * n)


@define("formula", "A formula", difficulty="medium")
def formula(draw):
    n, t = draw.number(100, 900, default=200), sp.Symbol("t")
    answer = Formula(sp.exp(-t / n), ranges={"t": (10, 1000)})
    return problem(n, "Find $R(t)$ for the mean life $n$.", answer, 1 - sp.exp(-t / n))


@define("set", "A set", difficulty="medium")
def sets(draw):
    n = draw.number(100, 900, default=200)
    answer = SetOf([{"A", "B"}, {f"C{n}"}])
    return problem(n, "Find the cuts of (A or B) and Cn.", answer, [{"A"}, {"B"}])


@define("choice", "A choice", difficulty="hard")
def choice(draw):
    n = draw.number(100, 900, default=200)
    answer = Choice(["even", "odd"][n % 2], options=["even", "odd", "neither"])
    return problem(n, "What is it?", answer, "neither")


@define("figure", "A figure", difficulty="easy")
def figure(draw):
    n = draw.number(100, 900, default=200)
    picture = Figure(lambda ax: ax.plot([0, 1], [0, n]), alt='A "rising" line [n]')
    return problem(n, "Read the slope.", Number(n, within=20), -n, picture)
