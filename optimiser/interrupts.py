"""Noticing Ctrl-C, which a solver may catch in order to return its best design so far."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def watching() -> Iterator[threading.Event]:
    """An event that Ctrl-C sets, besides raising `KeyboardInterrupt` as usual."""
    pressed = threading.Event()
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return

    def note(*_: object) -> None:
        pressed.set()
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
