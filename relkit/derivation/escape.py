"""Keeping a user's words, and our numbers, literal in every output format."""

from __future__ import annotations

import html
import math
import numbers
import re
from typing import Literal, TypeAlias

Format: TypeAlias = Literal["text", "markdown", "html", "latex"]

_LATEX_TEXT = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}
# MathJax and LaTeX disagree on escapes inside \text{}, so these are set outside it.
_LATEX_MATHS = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    "\\": r"\backslash{}",
    "^": r"\hat{}",
    "~": r"{\sim}",
    "<": "{<}",
    ">": "{>}",
    "|": r"\vert{}",
    "`": r"\grave{}",
    "*": r"{\ast}",
    "[": "{[}",
    "]": "{]}",
}


def escape(words: str, form: Format) -> str:
    """Words made safe to stand in running text."""
    if form == "text":
        return words
    words = re.sub(r"[\r\n\t]+", " ", words)
    if form == "latex":
        return "".join(_LATEX_TEXT.get(mark, mark) for mark in words)
    if form == "html":
        words = html.escape(words)
    else:
        words = re.sub(r"[&<>*_`\[\]|#~@]|:(?=//)", lambda m: f"&#{ord(m[0])};", words)
    # MathJax never pairs delimiters across elements.
    return re.sub(r"[$\\]", lambda m: f"<span>&#{ord(m[0])};</span>", words)


def escape_maths(words: str) -> str:
    """Words made safe to stand inside a formula."""
    special = re.escape("".join(_LATEX_MATHS))
    runs = re.findall(f"[{special}]|[^{special}]+", re.sub(r"\s", " ", words))
    return "".join(_LATEX_MATHS.get(run) or rf"\text{{{run}}}" for run in runs)


def format_number(value: float, digits: int = 6) -> str:
    """A number to the digits that matter. A probability just under 1 keeps its tail."""
    if isinstance(value, numbers.Integral):
        return str(value)
    value = float(value) + 0.0  # the sum turns -0.0 into 0.0
    if 1e-13 < 1 - value < 1e-3:
        digits = max(digits, 2 - math.floor(math.log10(1 - value)))
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", f"{value:.{digits}g}")


def latex_number(value: float) -> str:
    """`format_number` with powers of ten written out."""
    mantissa, _, exponent = format_number(value).replace("inf", r"\infty{}").partition("e")
    if not exponent:
        return mantissa
    power = f"10^{{{exponent}}}"
    return power if mantissa == "1" else rf"{mantissa} \times {power}"


def natural_order(name: object) -> list[tuple[int, int | str]]:
    """A sort key that puts B2 before B10."""
    pieces = re.findall(r"[0-9]{1,18}|[^0-9]+", str(name))
    return [(0, int(piece)) if "0" <= piece[0] <= "9" else (1, piece) for piece in pieces]
