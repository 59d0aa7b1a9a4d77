"""Settings shared by the tests, the doctests and the notebooks' kernels."""

import os
import sys

import pytest

# Before NumPy loads: workers must not fight for cores, and sums must add in one order.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"
# Kernels inherit the environment, and they need their own inline backend.
os.environ.pop("MPLBACKEND", None)


def pytest_configure():
    import matplotlib

    matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
