"""SymPy expressions as LaTeX and as plain text, with short floats and literal names."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from relkit._numbers import Expr
from relkit.derivation.escape import escape_maths, format_number, latex_number

_ORDINARY_NAME = re.compile(r"\\?[^\W_]+(_[^\W_]+)*|\\?[^\W_]+_\{[^\W_]+(,[^\W_]+)*\}")
_COMMANDS = re.compile(r"\\(lambda|Lambda|mu|sigma|delta|Delta|alpha|beta|gamma|rho|tau|theta)\b")


@cache
def _printers() -> tuple[Any, Any]:
    from sympy.printing.latex import LatexPrinter
    from sympy.printing.str import StrPrinter

    class Latex(LatexPrinter):
        def _print_Float(self, number: Expr) -> str:
            return latex_number(float(number))

        def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
            name = symbol.name
            known = "\\" not in name or _COMMANDS.match(name.replace("_", " "))
            if known and _ORDINARY_NAME.fullmatch(name):
                return super()._print_Symbol(symbol, style)
            return f"{{{escape_maths(name)}}}"

    class Plain(StrPrinter):
        def _print_Float(self, number: Expr) -> str:
            return format_number(float(number))

        def _print_Dummy(self, symbol: Expr) -> str:
            return symbol.name

    return Latex({"ln_notation": True}), Plain()


def latex_expression(expression: Expr) -> str:
    """An expression in LaTeX, without delimiters."""
    return _printers()[0].doprint(expression)


def plain_expression(expression: Expr) -> str:
    """An expression as one would type it."""
    return _printers()[1].doprint(expression)
