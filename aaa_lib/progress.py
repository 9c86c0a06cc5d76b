"""Progress messages, sent through `logging` so that no algorithm needs to know who listens."""

import logging

logger = logging.getLogger("aaa_lib.progress")


def report_progress(step: str, done: int | None = None, total: int | None = None) -> None:
    """Log the step that is starting; ``done`` and ``total`` become attributes of the record."""
    logger.info(step, extra={"done": done, "total": total})
