"""A progress bar that appears only once a task has been running for a while."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from tqdm.auto import tqdm

from .._common import Advance, check_choice

_QUIET_SECONDS = 3.0
#: The share of the expected work from which the bar slows down.
_LINEAR_UNTIL = 0.8


def counting(items: range, task: str, shown: bool) -> Iterable[int]:
    """Go through a known number of rounds."""
    check_choice("progress", shown, (False, True))
    return tqdm(items, task, delay=_QUIET_SECONDS, disable=not shown)  # type: ignore[no-any-return]


@contextmanager
def working(task: str, passes: float, shown: bool) -> Iterator[Advance]:
    """Yield a function that adds up shares of a pass through the curves.

    ``passes`` is only a guess, so the bar slows down near its end and never runs back.
    """
    check_choice("progress", shown, (False, True))
    done = 0.0
    layout = "{l_bar}{bar}| {elapsed}"
    with tqdm(
        desc=task,
        total=100,
        delay=_QUIET_SECONDS,
        disable=not shown,
        miniters=0,
        bar_format=layout,
    ) as bar:

        def advance(share: float) -> None:
            nonlocal done
            done += share / passes
            # A hyperbola with slope 1 where it takes over, and the limit 1.
            rest = 1 - _LINEAR_UNTIL
            slowed = 1 - rest**2 / (max(done - _LINEAR_UNTIL, 0) + rest)
            shown_share = min(done, slowed)
            bar.update(int(100 * shown_share) - bar.n)

        yield advance
        bar.update(100 - bar.n)
