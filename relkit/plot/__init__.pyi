# ruff: noqa: E501, I001
from ._fits import fit as fit
from ._lifetimes import cumulative_hazard as cumulative_hazard
from ._lifetimes import density as density
from ._lifetimes import failure_probability as failure_probability
from ._lifetimes import hazard as hazard
from ._lifetimes import overview as overview
from ._lifetimes import reliability as reliability
from ._paper import hazard_paper as hazard_paper
from ._paper import probability_paper as probability_paper
