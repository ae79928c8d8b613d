"""A request to stop, such as a scheduler's or a closed terminal's, handled as Ctrl-C is."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_REQUESTS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Stop:
    """`code` is the exit code that a shell gives a program stopped by the same signal."""

    def __init__(self) -> None:
        self.code = 128 + signal.SIGINT
        self.patient = False

    def handle(self, number: int, _: FrameType | None) -> None:
        """Only the first request interrupts, so that a second cannot cut short the saving."""
        if not self.patient:
            self.patient, self.code = True, 128 + number
            raise KeyboardInterrupt


@contextmanager
def stoppable() -> Iterator[Stop]:
    """Raise KeyboardInterrupt inside on a request to stop, unless it is ignored, as by nohup."""
    stop, before = Stop(), {}
    if threading.current_thread() is threading.main_thread():
        for number in (getattr(signal, name) for name in _REQUESTS if hasattr(signal, name)):
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                before[number] = signal.signal(number, stop.handle)
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
