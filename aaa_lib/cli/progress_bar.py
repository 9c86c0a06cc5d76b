"""A progress bar on the terminal, fed by the package's progress messages."""

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from aaa_lib.progress import logger

#: A run that ends sooner shows nothing.
DELAY_SECONDS = 1.0
_TICK_SECONDS = 0.25
_WITH_TOTAL, _WITHOUT_TOTAL = "[{elapsed}] {desc} |{bar}| {n}/{total}", "[{elapsed}] {desc}"


class _BarHandler(logging.Handler):
    def __init__(self, bar: tqdm) -> None:
        super().__init__()
        self.bar = bar

    def emit(self, record: logging.LogRecord) -> None:
        done, total = getattr(record, "done", None), getattr(record, "total", None)
        self.bar.total, self.bar.n = total, min(done or 0, total or 0)
        self.bar.bar_format = _WITH_TOTAL if total else _WITHOUT_TOTAL
        self.bar.set_description_str(record.getMessage(), refresh=False)
        self.bar.update(0)

    def tick_until(self, finished: threading.Event) -> None:
        """Keep the clock running through a step that takes minutes."""
        while not finished.wait(_TICK_SECONDS):
            self.acquire()
            try:
                self.bar.update(0)
            finally:
                self.release()


@contextmanager
def progress_bar(enabled: bool) -> Iterator[None]:
    """Show the current step on standard error, if that is a terminal, and wipe it at the end."""
    if not (enabled and sys.stderr.isatty()):
        yield
        return
    bar = tqdm(
        bar_format=_WITHOUT_TOTAL, delay=DELAY_SECONDS, miniters=0, leave=False, dynamic_ncols=True
    )
    handler, finished, level = _BarHandler(bar), threading.Event(), logger.level
    clock = threading.Thread(target=handler.tick_until, args=(finished,), daemon=True)
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    clock.start()
    try:
        yield
    finally:
        finished.set()
        clock.join()
        logger.removeHandler(handler)
        logger.setLevel(level)
        bar.close()
