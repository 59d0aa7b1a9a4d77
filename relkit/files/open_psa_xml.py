"""Parsing an Open-PSA file safely."""

from __future__ import annotations

import io
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from relkit.errors import RelkitError

_MOST_MEGABYTES = 50
_MOST_ELEMENTS = 1_000_000
_DEEPEST = 100


def parse(path: Path) -> Element:
    """The <opsa-mef> element of a file."""
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_MEGABYTES * 10**6 + 1)
    except OSError as error:
        raise RelkitError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > _MOST_MEGABYTES * 10**6:
        raise RelkitError(f"{path.name} is over {_MOST_MEGABYTES} MB. Split it into several files.")
    try:
        root = _parse(path.name, content.lstrip())
    except RelkitError:
        raise
    except DefusedXmlException:
        raise RelkitError(
            f"{path.name} declares XML entities, which are refused as unsafe. "
            "Remove its <!DOCTYPE> and write the values out."
        ) from None
    except (ParseError, ValueError, LookupError) as error:
        raise RelkitError(
            f"{path.name} is not well-formed XML ({error}). Mend it, and save it as UTF-8."
        ) from None
    if root.tag != "opsa-mef":
        raise RelkitError(
            f"{path.name} is not an Open-PSA model: it starts with <{root.tag}>, not <opsa-mef>."
        )
    return root


def _parse(name: str, content: bytes) -> Element:
    depth = 0
    for count, (event, element) in enumerate(iterparse(io.BytesIO(content), ("start", "end"))):
        depth += 1 if event == "start" else -1
        if depth > _DEEPEST:
            raise RelkitError(
                f"{name} nests elements more than {_DEEPEST} deep. "
                "Give the inner formulas gates of their own."
            )
        if count > 2 * _MOST_ELEMENTS:
            raise RelkitError(
                f"{name} has over {_MOST_ELEMENTS:,} elements. Split it into several files."
            )
        if element.tag[0] == "{" and "XInclude" not in element.tag:
            element.tag = element.tag.partition("}")[2]
    return element


def contents(element: Element) -> list[Element]:
    """The children of an element, without those that only describe it."""
    return [child for child in element if child.tag not in ("label", "attributes")]


def only_child(element: Element) -> Element:
    """The one formula or expression that an element holds."""
    children = contents(element)
    if len(children) != 1:
        raise RelkitError(
            f"<{element.tag}> must hold one formula or value, but it holds {len(children)}."
        )
    return children[0]


def attribute(element: Element, key: str) -> str:
    """An attribute that must be there."""
    value = element.get(key, "").strip()
    if not value:
        raise RelkitError(f'<{element.tag}> needs the attribute {key}="...".')
    return value
