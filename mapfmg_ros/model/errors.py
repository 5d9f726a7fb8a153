"""The errors that carry failures, and the one among them that bad input raises."""

from collections.abc import Sequence

from .failure import Failure, FailureCode, summary


class FailureError(Exception):
    """Raise it with failures, or with plain text, which counts as one of invalid input."""

    @property
    def failures(self) -> Sequence[Failure]:
        if self.args and all(isinstance(each, Failure) for each in self.args):
            return self.args
        return (Failure(FailureCode.INVALID_INPUT, detail=super().__str__()),)

    def __str__(self) -> str:
        return summary(self.failures)


class InvalidInputError(ValueError, FailureError):
    """A file or request is wrong. The message says where and why, and `failures` lists it all."""
