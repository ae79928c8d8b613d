"""Worker processes that stop at Ctrl-C without a traceback, and never outlive the command."""

import _thread
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from multiprocessing.connection import wait
from typing import Any, TypeVar

_T = TypeVar("_T")
_busy = _stopped = False


class Workers(ProcessPoolExecutor):
    """A terminal sends Ctrl-C to every process. Here it ends a worker's tasks, not the worker."""

    def __init__(self, count: int) -> None:
        context = multiprocessing.get_context("spawn")
        # The system closes our end however this process ends, even if it is killed.
        theirs, self._line = context.Pipe(duplex=False)
        super().__init__(count, context, _start, (theirs,))

    def stop(self) -> None:
        """End the tasks in progress, and refuse any more."""
        self._line.close()

    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        # A worker that is started now inherits this, and holds the signal until it is ready.
        _hold(True)
        try:
            return super().submit(_run, fn, args, kwargs)
        finally:
            _hold(False)


def _hold(held: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, {signal.SIGINT})


def _start(line: Any) -> None:
    signal.signal(signal.SIGINT, _interrupt)
    threading.Thread(target=_watch, args=(line,), daemon=True).start()
    _hold(False)


def _watch(line: Any) -> None:
    wait([line])
    _thread.interrupt_main()
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _interrupt(*_: object) -> None:
    global _stopped
    _stopped = True
    if _busy:
        raise KeyboardInterrupt


def _run(task: Callable[..., _T], args: tuple[Any, ...], kwargs: dict[str, Any]) -> _T:
    global _busy
    try:
        _busy = True
        if _stopped:
            raise KeyboardInterrupt
        return task(*args, **kwargs)
    finally:
        _busy = False
