"""Stops the tasks that are running on an executor once their caller has stopped waiting for them."""

from __future__ import annotations

import concurrent.futures as cf
import contextlib
import os
import sys
import tempfile
from typing import Any


class Recall:
    """Travels with each task, which polls `is_made`. The caller cancels its futures and calls `make`."""

    def __init__(self, executor: Any) -> None:
        # The workers of these pools see the caller's files, and work for as long as this one exists.
        self._marker: str | None = None
        if isinstance(executor, (cf.ThreadPoolExecutor, cf.ProcessPoolExecutor)):
            with contextlib.suppress(OSError):  # tasks then run to their end
                descriptor, self._marker = tempfile.mkstemp(prefix="maingo-tasks-")
                os.close(descriptor)

    def make(self) -> None:
        if self._marker is not None:
            with contextlib.suppress(OSError):
                os.remove(self._marker)

    def is_made(self) -> bool:
        return _is_cancelled_dask_task() if self._marker is None else not os.path.exists(self._marker)


def _is_cancelled_dask_task() -> bool:
    """Dask tells the worker of a cancelled future, but leaves its thread running."""
    distributed = sys.modules.get("distributed")
    if distributed is None:
        return False
    try:
        worker = distributed.get_worker()
        return bool(worker.state.tasks[worker.get_current_task()].state == "cancelled")
    except (ValueError, AttributeError, KeyError):  # not in a Dask task
        return False
