"""What gives every result its readable `repr` and its notebook view."""

from __future__ import annotations

from collections.abc import Sequence

from relkit.derivation.steps import Step, render_steps


class Result:
    """The base of relkit's results, which print as a short report and render in a notebook.

    A subclass is a frozen dataclass that says in `_view` what to show.

    >>> class Count(rk.Result):
    ...     def _view(self):
    ...         return [rk.step("There are @n failures.", n=12)]
    >>> Count()
    There are 12 failures.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # A dataclass writes its own __repr__ unless the class itself holds one.
        if "__repr__" not in vars(cls):
            setattr(cls, "__repr__", cls.__repr__)  # noqa: B010

    def _view(self) -> Sequence[Step]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return render_steps(self._view(), "text")

    def _repr_markdown_(self) -> str:
        return render_steps(self._view(), "markdown")
