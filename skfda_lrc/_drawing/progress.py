"""Signs of progress that appear only once a task has been running for a while."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

from tqdm.auto import tqdm

from .._common import check_choice

_QUIET_SECONDS = 3.0


def counting(items: range, task: str, shown: bool) -> Iterable[int]:
    """Go through a known number of rounds, with a bar."""
    check_choice("progress", shown, (False, True))
    return tqdm(items, task, delay=_QUIET_SECONDS, disable=not shown)  # type: ignore[no-any-return]


@contextmanager
def working(task: str, shown: bool) -> Iterator[None]:
    """Show a running clock, for a task whose length is not known in advance."""
    check_choice("progress", shown, (False, True))
    if not shown:
        yield
        return
    finished = Event()
    with tqdm(desc=task, delay=_QUIET_SECONDS, bar_format="{desc}: {elapsed}") as clock:

        def tick() -> None:
            while not finished.wait(timeout=1):
                clock.update()

        ticker = Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield
        finally:
            finished.set()
            ticker.join()
        clock.bar_format = "{desc}: 100% after {elapsed}"
