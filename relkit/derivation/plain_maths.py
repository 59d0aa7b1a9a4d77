"""The LaTeX that our derivations use, rewritten for a terminal."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

_SIGNS = dict(
    zip(
        "cdot times le leq ge geq ne neq approx infty int sum prod to rightarrow Rightarrow "  # noqa: SIM905
        "pm cup cap bigcup bigcap partial ldots dots cdots mid vert in sim land lor wedge vee "
        "neg lnot parallel circ ell lambda Lambda varepsilon varphi lt gt ast oplus "
        "emptyset lceil rceil lfloor rfloor propto lvert rvert".split(),
        "·×≤≤≥≥≠≠≈∞∫Σ∏→→⇒±∪∩∪∩∂………||∈~∧∨∧∨¬¬∥°ℓλΛεφ<>*⊕∅⌈⌉⌊⌋∝||",
        strict=True,
    )
)
_SPACING = {",": " ", ";": " ", ":": " ", " ": " ", "!": "", "quad": "  ", "qquad": "   "}
_SILENT = re.compile(r"left|right|middle|[bB]igg?[lr]?|displaystyle|limits")
_FONTS = re.compile(r"text.*|math.*|operatorname|boldsymbol|boxed")
_ACCENTS = {"hat": "\u0302", "widehat": "\u0302", "bar": "\u0304", "overline": "\u0304"}
_ACCENTS |= {"tilde": "\u0303", "dot": "\u0307"}


def plain_maths(latex: str) -> str:
    """For example, `\\frac{1}{a + b}` becomes `1/(a + b)`."""
    tokens = iter(re.findall(r"\\[a-zA-Z]+|\\.|.", latex, flags=re.DOTALL))
    return re.sub(r"\s+", " ", _group(tokens)).strip()


def _group(tokens: Iterator[str]) -> str:
    pieces = []
    for token in tokens:
        if token == "}":
            break
        pieces.append(_item(token, tokens))
    return "".join(pieces)


def _argument(tokens: Iterator[str]) -> str:
    return _item(next((token for token in tokens if token != " "), ""), tokens)


def _bracket(piece: str) -> str:
    piece = piece.strip()
    return piece if re.fullmatch(r"[\w.∞*]+|.|\w*\([^()]*\)", piece) else f"({piece})"


def _item(token: str, tokens: Iterator[str]) -> str:
    if token == "{":
        return _group(tokens)
    if token in ("^", "_"):
        return token + _bracket(_argument(tokens))
    if token in ("&", "~"):
        return " "
    return _command(token[1:], tokens) if token.startswith("\\") else token


def _command(name: str, tokens: Iterator[str]) -> str:
    if name in ("frac", "tfrac", "dfrac"):
        return f" {_bracket(_argument(tokens))}/{_bracket(_argument(tokens))} "
    if name == "binom":
        return f"C({_argument(tokens)}, {_argument(tokens)})"
    if name == "sqrt":
        return "√" + _bracket(_argument(tokens))
    if name in ("begin", "end"):
        return "" if "align" in _argument(tokens) else "[" if name == "begin" else "]"
    if name in _ACCENTS:
        return _bracket(_argument(tokens)) + _ACCENTS[name]
    if _FONTS.fullmatch(name):
        return _argument(tokens)
    if _SILENT.fullmatch(name):
        return ""
    if name == "\\":
        return "; "
    return _SPACING.get(name, _SIGNS.get(name) or _greek(name))


def _greek(name: str) -> str:
    try:
        return unicodedata.lookup(f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name}")
    except KeyError:
        return name
