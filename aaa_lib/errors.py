"""The exceptions and the warning that the package raises."""


class ModelError(ValueError):
    """A model or a request cannot be used. The message names the cause and the way out."""


class ConvergenceError(RuntimeError):
    """An iteration ended without a result that can be trusted."""


class ReductionWarning(UserWarning):
    """The result is correct as labelled, but probably not what was wanted."""
