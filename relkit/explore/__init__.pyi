# ruff: noqa: E501, I001
from ._hazard import bathtub as bathtub
from ._hazard import burn_in as burn_in
