"""Names that every docstring example may use."""

import numpy as np
import pytest

import relkit as rk


@pytest.fixture(autouse=True)
def _docstring_names(doctest_namespace: dict[str, object]) -> None:
    doctest_namespace.update(rk=rk, np=np)
