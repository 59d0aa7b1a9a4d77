"""The exercise bank, and the pieces for writing exercises of your own (see `define`)."""

from relkit.exercises.answer_sheet import AnswerSheet
from relkit.exercises.answers import Count, Number, Probability
from relkit.exercises.bank import catalogue
from relkit.exercises.draw import Draw
from relkit.exercises.figures import Figure
from relkit.exercises.formulas import Formula
from relkit.exercises.key import Key
from relkit.exercises.problem import Problem
from relkit.exercises.selections import Choice, SetOf
from relkit.exercises.task import define

__all__ = [
    "AnswerSheet",
    "Choice",
    "Count",
    "Draw",
    "Figure",
    "Formula",
    "Key",
    "Number",
    "Probability",
    "Problem",
    "SetOf",
    "catalogue",
    "define",
]
