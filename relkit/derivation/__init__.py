"""Worked steps and result views that render as Markdown, HTML, LaTeX and plain text."""

from relkit.derivation.result import Result
from relkit.derivation.steps import Derivation, Step, step
from relkit.derivation.table import Table
from relkit.derivation.text import Maths, Text

__all__ = ["Derivation", "Maths", "Result", "Step", "Table", "Text", "step"]
