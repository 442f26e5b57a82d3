"""A call into a solver that may not look for a stop for seconds, made on a thread that can be left behind."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

Answer = TypeVar("Answer")

_POLL_INTERVAL = 0.01  # seconds
# After a stop, the solver has this long to return what it has.
_GRACE = 0.08


class Errand(Generic[Answer]):
    """`work` gets a function to poll. It must release the GIL, and share nothing with its caller."""

    def __init__(self, work: Callable[[Callable[[], bool]], Answer]) -> None:
        self._work = work
        self._recalled = threading.Event()
        self._ended = threading.Event()
        self._answer: Answer | None = None
        self._error: BaseException | None = None

    def run(self, should_stop: Callable[[], bool]) -> None:
        """Return when the work has ended, or soon after a stop. `should_stop` stays on this thread."""
        try:
            try:
                # No daemon: Python would take it down within the solver's code as it exits.
                threading.Thread(
                    target=self._serve, args=(self._recalled.is_set,), name="maingo-solver"
                ).start()
            except RuntimeError:  # the system grants no thread
                self._serve(should_stop)
            while not self._ended.wait(_POLL_INTERVAL) and not should_stop():
                pass
        finally:
            self._recalled.set()
            self._ended.wait(_GRACE)

    def has_ended(self) -> bool:
        return self._ended.is_set()

    def answer(self) -> Answer | None:
        """None if the work was left behind. It then ends by itself, at its next poll."""
        if self._error is not None:
            error, self._error = self._error, None
            raise error
        return self._answer

    def _serve(self, should_stop: Callable[[], bool]) -> None:
        try:
            self._answer = self._work(should_stop)
        except BaseException as error:
            self._error = error
        del self._work  # which may lead back here
        self._ended.set()
