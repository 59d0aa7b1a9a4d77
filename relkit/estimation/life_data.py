"""Life data: what is known about the life of each unit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relkit._numbers import Array
from relkit.derivation import Result, Step, Table, step
from relkit.errors import RelkitError

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["LifeData"]

Counts: TypeAlias = NDArray[np.int64]
_Group: TypeAlias = tuple[Array, Counts, int]  # times, their counts, and the number of units

MAX_COUNT = 10**12
_KINDS = ("failure", "right-censored", "left-censored", "interval")
_INFINITY_BITS = 0x7FF << 52


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


_ONES = _frozen(np.ones(16384, dtype=np.int64))
_NO_TIMES: _Group = (_frozen(np.empty(0)), _ONES[:0], 0)
_NO_INTERVALS: _Group = (_frozen(np.empty((0, 2))), _ONES[:0], 0)


@dataclass(frozen=True, init=False, eq=False)
class LifeData(Result):
    """Times to failure, some of them known only in part.

    A unit in `failures` failed at its time, one in `right_censored` was still working, and one
    in `left_censored` had already failed. One in `intervals` failed between two times. An
    interval from 0 is stored as left-censored, one to infinity as right-censored, and one of no
    width as a failure. The counts say how many units share each entry, and an entry with a
    count of 0 is not stored.

    `unit` and `source` are labels for views and figures. Two sets of data are equal when they
    hold the same observations, in any order or grouping.

    >>> data = rk.LifeData(failures=[120, 340], right_censored=[500], right_censored_counts=[8])
    >>> data.n_units, data.n_failures, data.n_censored
    (10, 2, 8)
    """

    failures: Array
    right_censored: Array
    left_censored: Array
    intervals: Array
    failure_counts: Counts
    right_censored_counts: Counts
    left_censored_counts: Counts
    interval_counts: Counts
    unit: str | None
    source: str | None

    def __init__(
        self,
        failures: ArrayLike | None = None,
        *,
        right_censored: ArrayLike | None = None,
        left_censored: ArrayLike | None = None,
        intervals: ArrayLike | None = None,
        failure_counts: ArrayLike | None = None,
        right_censored_counts: ArrayLike | None = None,
        left_censored_counts: ArrayLike | None = None,
        interval_counts: ArrayLike | None = None,
        unit: str | None = None,
        source: str | None = None,
    ) -> None:
        exact = _group("failures", failures, "failure_counts", failure_counts)
        right = _group(
            "right_censored", right_censored, "right_censored_counts", right_censored_counts
        )
        left = _group("left_censored", left_censored, "left_censored_counts", left_censored_counts)
        between = _NO_INTERVALS
        if intervals is not None or interval_counts is not None:
            exact, right, left, between = _add_intervals(
                exact, right, left, intervals, interval_counts
            )
        if not (unit is None or isinstance(unit, str)):
            raise RelkitError(f"unit must be text, such as 'hours', but it is {unit!r:.60}.")
        vars(self).update(
            failures=exact[0],
            right_censored=right[0],
            left_censored=left[0],
            intervals=between[0],
            failure_counts=exact[1],
            right_censored_counts=right[1],
            left_censored_counts=left[1],
            interval_counts=between[1],
            unit=unit,
            source=source,
            _totals=(exact[2], right[2], left[2], between[2]),
        )

    if TYPE_CHECKING:

        @property
        def _totals(self) -> tuple[int, int, int, int]: ...

    @classmethod
    def from_times(
        cls,
        times: ArrayLike,
        *,
        failed: ArrayLike,
        counts: ArrayLike | None = None,
        unit: str | None = None,
    ) -> LifeData:
        """From a time for each unit and a flag: 1 or True if it failed, 0 or False if not.

        >>> rk.LifeData.from_times([5, 8, 9], failed=[1, 0, 1]).right_censored
        array([8.])
        """
        values = _times("times", times)
        flags = _flags(failed, len(values))
        weights = None if counts is None else _counts("counts", counts, len(values))
        return cls(
            values.compress(flags),
            right_censored=values.compress(~flags),
            failure_counts=None if weights is None else weights[flags],
            right_censored_counts=None if weights is None else weights[~flags],
            unit=unit,
        )

    @property
    def n_units(self) -> int:
        """The number of units: `n_failures + n_censored`.

        >>> rk.LifeData(failures=[3, 4], right_censored=[5]).n_units
        3
        """
        return sum(self._totals)

    @property
    def n_failures(self) -> int:
        """The number of units that failed at a known time.

        >>> rk.LifeData(failures=[3, 4], intervals=[(1, 2)]).n_failures
        2
        """
        return self._totals[0]

    @property
    def n_censored(self) -> int:
        """The number of right-, left- and interval-censored units.

        >>> rk.LifeData(right_censored=[5], intervals=[(1, 2)]).n_censored
        2
        """
        return sum(self._totals[1:])

    def to_frame(self) -> pd.DataFrame:
        """A table in order of time. Each life ended between `lower` and `upper`.

        >>> rk.LifeData(failures=[7], right_censored=[5]).to_frame()
           lower  upper          status  count
        0    5.0    inf  right-censored      1
        1    7.0    7.0         failure      1
        """
        import pandas as pd

        lower, upper, counts = self._bounds()
        sizes = [len(self.failures), len(self.right_censored), len(self.left_censored)]
        status = np.repeat(np.array(_KINDS, dtype=object), [*sizes, len(self.intervals)])
        order = np.lexsort((upper, lower))
        columns = {"lower": lower, "upper": upper, "status": status, "count": counts}
        return pd.DataFrame({name: values[order] for name, values in columns.items()})

    def _bounds(self) -> tuple[Array, Array, Counts]:
        """Every entry as an interval: lower ends, upper ends and counts."""
        exact, right, left = self.failures, self.right_censored, self.left_censored
        counts = [self.failure_counts, self.right_censored_counts, self.left_censored_counts]
        return (
            np.concatenate([exact, right, np.zeros_like(left), self.intervals[:, 0]]),
            np.concatenate([exact, np.full_like(right, np.inf), left, self.intervals[:, 1]]),
            np.concatenate([*counts, self.interval_counts]),
        )

    def _tally(self) -> tuple[NDArray[Any], Array]:
        lower, upper, counts = self._bounds()
        distinct, index = np.unique(np.column_stack([lower, upper]), axis=0, return_inverse=True)
        return distinct, np.bincount(index.ravel(), weights=counts).astype(float)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LifeData):
            return NotImplemented
        return self._totals == other._totals and all(
            map(np.array_equal, self._tally(), other._tally())
        )

    def __hash__(self) -> int:
        return hash(self._totals)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Copying and pickling make arrays writable again.
        vars(self).update(
            {key: _frozen(v) if isinstance(v, np.ndarray) else v for key, v in state.items()}
        )

    def _view(self) -> Sequence[Step]:
        labels = ("failed", "right-censored", "left-censored", "interval-censored")
        times = (self.failures, self.right_censored, self.left_censored, self.intervals)
        rows = [
            [label, total, values.min(), values.max()]
            for label, total, values in zip(labels, self._totals, times, strict=True)
            if total
        ]
        unit = f" ({self.unit})" if self.unit else ""
        exact, running = self._totals[:2]
        inspected = self.n_censored - running
        sentence = "Life data on @units: @failures and @censored censored."
        if inspected:
            timed = "@failures at a known time, " if exact else ""
            sentence = f"Life data on @units: {timed}@found known only to an interval, and "
            sentence += "@censored right-censored."
        summary = step(
            sentence,
            table=Table(["status", "units", f"from{unit}", f"to{unit}"], rows) if rows else None,
            units=_counted(self.n_units, "unit"),
            failures=_counted(self.n_failures, "failure"),
            found=_counted(inspected, "failure"),
            censored=running,
        )
        return [summary, step("@source", source=self.source)] if self.source else [summary]


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _floats(name: str, values: Any) -> Array:
    """A private copy as floats. Dates, flags and text are refused, though NumPy would cast them."""
    if type(values) is np.ndarray and values.dtype.kind in "fiu":
        return values.astype(float)
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
        if array.dtype.kind in "fiu" or (
            array.dtype.kind == "O" and not any(isinstance(v, str | bytes) for v in array.flat)
        ):
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    if isinstance(values, list | tuple) or getattr(values, "ndim", 0) == 1:
        for position, value in enumerate(values):
            if not isinstance(value, int | float | np.number | list | tuple | np.ndarray):
                raise RelkitError(
                    f"{_place(name, position)} is {value!r:.40}, which is not a number. "
                    "Give plain numbers, or read a file with rk.read_life_data."
                )
    raise RelkitError(f"{name} must be a list or an array of numbers, not {values!r:.60}.")


def _place(name: str, position: int) -> str:
    return f"{name}[{position}] (row {position + 1})"


def _times(name: str, values: ArrayLike) -> Array:
    times = _floats(name, values)
    if times.ndim > 1:
        raise RelkitError(f"{name} must be one column of times, but its shape is {times.shape}.")
    if times.ndim == 0:
        times = times.reshape(1)
    # Read as integers, negative, infinite and missing floats are the largest: one pass finds all.
    bits = times.view(np.uint64)
    if len(bits) and bits.item(bits.argmax()) >= _INFINITY_BITS:
        times += 0.0  # turns -0.0 into 0.0
        _refuse_bad_times(name, times, (times >= 0) & (times < np.inf))
    return times


def _refuse_bad_times(name: str, times: Array, good: NDArray[np.bool_]) -> None:
    if good.all():
        return
    position = int(good.argmin())
    raise RelkitError(f"{_place(name, position)} {time_fault(times[position])}")


def time_fault(time: float) -> str:
    """What is wrong with a time that is not finite and zero or more, and what to do."""
    if np.isnan(time):
        return "is missing. Fill in the time, or remove the entry."
    if time < 0:
        return f"is negative ({time:g}). A time must be zero or more."
    return "is infinite. Enter a unit that has not failed as right-censored, at its present age."


def _counts(name: str, values: ArrayLike, size: int) -> Counts:
    counts = np.atleast_1d(_floats(name, values))
    if counts.shape != (size,):
        raise RelkitError(f"{name} needs one count for each entry: {size}, not {counts.size}.")
    good = (counts >= 0) & (counts <= MAX_COUNT) & (counts == np.floor(counts))
    if not good.all():
        position = int(good.argmin())
        raise RelkitError(
            f"{_place(name, position)} is {counts[position]:g}. "
            f"A count must be a whole number from 0 to {MAX_COUNT:.0e}."
        )
    return counts.astype(np.int64)


def _flags(failed: ArrayLike, size: int) -> NDArray[np.bool_]:
    flags = np.atleast_1d(failed)
    if flags.shape != (size,):
        raise RelkitError(f"failed needs one flag for each time: {size}, not {flags.size}.")
    if flags.dtype.kind == "b":
        return flags
    numbers = _floats("failed", flags if flags.dtype.kind in "fiu" else flags.tolist() + [0.0])
    good = (numbers == 0) | (numbers == 1)
    if not good.all():
        position = int(good.argmin())
        raise RelkitError(
            f"{_place('failed', position)} is {numbers[position]:g}. "
            "Use 1 or True for a failure, and 0 or False for a unit that still works."
        )
    return numbers[:size] == 1


def _group(name: str, values: ArrayLike | None, counts_name: str, counts: Any) -> _Group:
    if values is None and counts is None:
        return _NO_TIMES
    times = _times(name, () if values is None else values)
    size = len(times)
    if counts is not None:
        return _occupied(times, _counts(counts_name, counts, size))
    ones = _ONES[:size] if size <= len(_ONES) else np.broadcast_to(_ONES[:1], size)
    return _frozen(times), ones, size


def _occupied(times: Array, counts: Counts) -> _Group:
    held = counts > 0
    return _frozen(times[held]), _frozen(counts[held]), int(counts.sum())


def _add_intervals(
    exact: _Group, right: _Group, left: _Group, intervals: ArrayLike | None, counts: Any
) -> tuple[_Group, _Group, _Group, _Group]:
    pairs = _floats("intervals", () if intervals is None else intervals) + 0.0
    if pairs.size and pairs.shape[1:] != (2,):
        raise RelkitError("intervals must be a list of (from, to) pairs, such as [(1, 10)].")
    pairs = pairs.reshape(-1, 2)
    lower, upper = pairs.T
    _refuse_bad_times("intervals", lower, (lower >= 0) & (lower < np.inf))
    _refuse_bad_times("intervals", upper, upper >= 0)
    if (upper < lower).any():
        position = int((upper < lower).argmax())
        raise RelkitError(
            f"{_place('intervals', position)} runs backwards, from {lower[position]:g} "
            f"to {upper[position]:g}. Put the earlier time first."
        )
    size = len(pairs)
    weights = _counts("interval_counts", np.ones(size) if counts is None else counts, size)

    def extend(group: _Group, times: Array, chosen: NDArray[np.bool_]) -> _Group:
        return _occupied(np.append(group[0], times[chosen]), np.append(group[1], weights[chosen]))

    point, endless = lower == upper, upper == np.inf
    early = (lower == 0) & ~point & ~endless
    proper = ~(point | endless | early)
    return (
        extend(exact, lower, point),
        extend(right, lower, endless),
        extend(left, upper, early),
        _occupied(pairs[proper], weights[proper]),
    )
