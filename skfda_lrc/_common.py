"""Array types, argument checks and warnings that every layer shares."""

from __future__ import annotations

import inspect
import math
import threading
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Flags: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.intp]
Interval: TypeAlias = tuple[float, float]
RandomStateLike: TypeAlias = int | np.random.Generator | np.random.RandomState | None

EPSILON = float(np.finfo(float).eps)
#: Numerical. A difference of this relative size is rounding, after a long computation.
ROUNDING = 1e-12
#: Numerical. A point may overstep a limit by this share of the range, as sums of steps do.
SLACK = 1e-9
#: Numerical. Keep a divisor from zero: a size, and a squared size.
SQRT_TINY = 1e-150
TINY = 1e-300
#: A message lists this many items, and counts the rest.
ITEMS_LISTED = 5
#: The most steps of a forecast, and the most random draws or simulated curves.
MOST_STEPS = 10**5
MOST_DRAWS = 10**7
#: The most values in an array that a call builds beyond its input: 0.8 GB.
MOST_VALUES = 10**8


#: Within ``once_each``, the lines of this package that have already warned.
_WARNED: ContextVar[set[tuple[str, int]] | None] = ContextVar("warned", default=None)
_FILTERS_LOCK = threading.RLock()
_OWN_FRAMES = "skfda_lrc", "contextlib"


def warn(message: str, category: type[UserWarning]) -> None:
    """Warn at the line that called into this package."""
    frame = inspect.currentframe()
    warned = _WARNED.get()
    if warned is not None and frame and frame.f_back:
        line = frame.f_back.f_code.co_filename, frame.f_back.f_lineno
        if line in warned:
            return
        warned.add(line)
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(_OWN_FRAMES):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def once_each() -> Iterator[None]:
    """Give each of the package's warnings once, in work that fits several series.

    Unlike ``warnings.catch_warnings``, this affects no other thread and no user's filter.
    """
    warned = _WARNED.get()
    token = _WARNED.set(set() if warned is None else warned)
    try:
        yield
    finally:
        _WARNED.reset(token)


@contextmanager
def ignoring_warnings(
    *categories: type[Warning], modules: str = "", message: str = ""
) -> Iterator[None]:
    """Ignore other libraries' warnings of some classes, so that deprecations still show.

    ``modules`` and ``message`` are regular expressions that narrow the choice.

    Python's filters are global, so two threads that saved and restored them at once would
    leave one's change behind. A lock makes them take turns.
    """
    with _FILTERS_LOCK, warnings.catch_warnings():
        for category in categories:
            warnings.filterwarnings("ignore", message, category, modules)
        yield


def is_number(value: object) -> bool:
    """Tell whether the value is a real number, and not a truth value."""
    return isinstance(value, Real) and not isinstance(value, bool)


def is_whole(value: object) -> bool:
    """Tell whether the value is of an integer type, and not a truth value."""
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_number(name: str, value: Any, *, above: float = -math.inf) -> float:
    """Return a finite number that exceeds ``above``, or raise."""
    if not (is_number(value) and above < value < math.inf):
        bound = "" if above == -math.inf else f" above {above:g}"
        raise ValueError(f"{name} must be a finite number{bound}; got {value!r}.")
    return float(value)


def check_count(name: str, value: Any, *, least: int = 1, most: float = math.inf) -> int:
    """Return a whole number from ``least`` to ``most``, or raise."""
    if not is_whole(value) or value < least:
        raise ValueError(f"{name} must be a whole number, {least} or more; got {value!r}.")
    if value > most:
        raise ValueError(
            f"{name} may be at most {most:,}, since more would exhaust time or memory; got "
            f"{value:,}. Pass a smaller number."
        )
    return int(value)


def check_product(what: str, sizes: dict[str, int], remedy: str) -> None:
    """Raise, before anything is built, if an array of these sizes would be too large."""
    if math.prod(map(int, sizes.values())) > MOST_VALUES:
        factors = " x ".join(f"{size:,} {name}" for name, size in sizes.items())
        raise ValueError(
            f"{what} would need {factors}, and the limit is {MOST_VALUES:,} values. "
            f"{remedy}"
        )


def check_level(level: float) -> float:
    """Return a confidence level whose tail can be computed, or raise."""
    if not (is_number(level) and 0 < float(level) < 1 - ROUNDING):
        raise ValueError(f"level must lie between 0 and 1, like 0.95; got {level!r}.")
    return float(level)


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Raise unless the value is one of the choices."""
    if not (np.isscalar(value) and value in choices):
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}; got {value!r}.")


def list_items(items: Sequence[object], most: int = ITEMS_LISTED) -> str:
    """Join items for a message: ``3, 5 and 17``."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def as_generator(random_state: RandomStateLike) -> np.random.Generator:
    """Return the generator that a ``random_state`` argument stands for."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31, size=4))
    if not (random_state is None or isinstance(random_state, np.random.Generator)):
        check_count("random_state, unless None or a generator,", random_state, least=0)
    return np.random.default_rng(random_state)
