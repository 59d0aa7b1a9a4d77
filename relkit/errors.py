"""The one error and the one warning that relkit raises."""

__all__ = ["RelkitError", "RelkitWarning"]


class RelkitError(ValueError):
    """The input cannot give an answer. The message names the cause and the remedy.

    >>> rk.Exponential(rate=-1)
    Traceback (most recent call last):
    relkit.errors.RelkitError: rate must be a positive, finite number, but it is -1.
    """


class RelkitWarning(UserWarning):
    """There is an answer, but with a limit that you should know about.

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=rk.RelkitWarning):
    ...     warnings.warn("not shown", rk.RelkitWarning)
    """
