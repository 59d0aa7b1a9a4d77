# ruff: noqa: E501, I001
from . import datasets as datasets
from . import exercises as exercises
from . import explore as explore
from . import plot as plot
from .errors import RelkitError as RelkitError
from .errors import RelkitWarning as RelkitWarning
