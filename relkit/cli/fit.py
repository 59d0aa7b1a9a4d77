"""Fit a life distribution to the data in a CSV, TSV, text or .xlsx file.

Prints what was read, the estimates with their limits, and the fitted percentiles. The options
about the file are needed only when a message asks for one.
"""

import argparse
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import relkit as rk
from relkit.errors import RelkitError, RelkitWarning

_FAMILIES = {
    "weibull": "Weibull",
    "exponential": "Exponential",
    "rayleigh": "Rayleigh",
    "normal": "Normal",
    "lognormal": "Lognormal",
    "gamma": "Gamma",
    "smallest-extreme-value": "SmallestExtremeValue",
    "largest-extreme-value": "LargestExtremeValue",
}
_SHARES = (0.01, 0.05, 0.1, 0.5, 0.9)
_FILE_OPTIONS = (
    *("time", "status", "count", "interval", "failed", "unit"),
    *("sheet", "header", "delimiter", "decimal", "encoding"),
)
_ARGUMENT = re.compile(
    rf"\b({'|'.join(_FILE_OPTIONS)}|method|threshold)=(False|True|\(from, to\)|'[^']*'|\d+)?"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    add = parser.add_argument_group("the model").add_argument
    add("--family", type=str.lower, choices=_FAMILIES, default="weibull")
    add("--fixed", type=_fixed, action="append", metavar="NAME=VALUE", help="such as shape=3")
    add("--threshold", action="store_true", help="also estimate the Weibull location")
    add("--method", choices=("likelihood", "probability-plot", "hazard-plot"), default="likelihood")
    add("--explain", action="store_true", help="show the working")
    add = parser.add_argument_group(
        "the file (a COLUMN is a name, or a number from 1)"
    ).add_argument
    add("--time", type=_key, metavar="COLUMN")
    add("--status", type=_key, metavar="COLUMN", help="or none, if every unit failed")
    add("--count", type=_key, metavar="COLUMN", help="or none, if each row is one unit")
    add("--interval", type=_key, nargs=2, metavar=("FROM", "TO"), help="two columns")
    add("--failed", action="append", metavar="VALUE", help="a status that means a failure")
    add("--unit", help="the label for the unit of time")
    add("--sheet", type=_key, help="a name, or a number from 1")
    add("--header", type=_key, metavar="ROW", help="the row of the column names, or none")
    add("--delimiter", type=_delimiter, help="a character, tab, space, or none for one column")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--encoding", help="such as cp1250")


def _key(word: str) -> str | int:
    return False if word == "none" else int(word) if word.isdecimal() else word


def _delimiter(word: str) -> str:
    return {"tab": "\t", r"\t": "\t", "space": " ", "none": ""}.get(word, word)


def _fixed(word: str) -> tuple[str, float]:
    name, _, value = word.partition("=")
    try:
        return name, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write it as shape=2.5, not {word!r}") from None


def run(arguments: argparse.Namespace) -> None:
    with _messages_name_options():
        options = {name: getattr(arguments, name) for name in _FILE_OPTIONS}
        data = rk.read_life_data(arguments.file, **options)
    print(data, end="\n\n", flush=True)
    with _messages_name_options():
        fitted = rk.fit(
            data,
            getattr(rk, _FAMILIES[arguments.family]),
            fixed=dict(arguments.fixed or ()),
            threshold=arguments.threshold,
            method=arguments.method,
        )
        print(fitted, _percentiles(fitted), sep="\n\n")
        if arguments.explain:
            print(f"\n{fitted.explain()}")


def _percentiles(fitted: "rk.Fit") -> "rk.Table":
    header = ["share failed", "time"]
    columns = [[f"{share:.0%}" for share in _SHARES], fitted.distribution.quantile(_SHARES)]
    # A line on paper, for one, has no Wald limits.
    with suppress(RelkitError):
        columns += fitted.quantile_interval(_SHARES)
        header += ["95% low", "95% high"]
    return rk.Table(header, zip(*columns, strict=True))


@contextmanager
def _messages_name_options() -> Iterator[None]:
    """The library's messages ask for `time=`; here they must ask for `--time`."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RelkitWarning)
            yield
    except RelkitError as error:
        raise RelkitError(_with_options(str(error))) from None
    for warning in caught:
        warnings.warn(_with_options(str(warning.message)), warning.category, stacklevel=1)


def _with_options(message: str) -> str:
    spelled = {"False": "none", "''": "none", "' '": "space", "(from, to)": "FROM TO", "True": ""}
    message = re.sub(r"fixed=\{['\"](\w+)['\"]: ([^}]*)\}", r"--fixed \1=\2", message)
    return _ARGUMENT.sub(
        lambda m: f"--{m[1]} {spelled.get(m[2], m[2] or '')}".rstrip().replace("'", '"'), message
    )
