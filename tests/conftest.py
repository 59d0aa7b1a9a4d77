"""Fixtures for every test."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]

collect_ignore = ["benchmarks", "tools"]


@pytest.fixture(scope="session")
def reference():
    """The folder of reference data, which is not ours to ship."""
    folder = Path(os.environ.get("RELKIT_REFERENCE") or ROOT.parent / "shared" / "reference")
    if not folder.is_dir():
        pytest.skip("no reference data: set RELKIT_REFERENCE to its folder")
    return folder


@pytest.fixture(scope="session")
def checkout():
    """The top folder of the project."""
    return ROOT
