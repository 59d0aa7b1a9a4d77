# ruff: noqa: E501, I001
from ._distributions import same_moments as same_moments
from ._distributions import weibull as weibull
from ._hazard import bathtub as bathtub
from ._hazard import burn_in as burn_in
from ._time_to_failure import counting_survivors as counting_survivors
from ._time_to_failure import residual_life as residual_life
