"""The exceptions and the warning that cracklife raises."""

__all__ = ["CracklifeError", "CracklifeWarning", "FileError", "FitError", "InputError"]


class CracklifeError(Exception):
    """Base of every error raised on purpose. Its message names the cause and the remedy."""


class InputError(CracklifeError, ValueError):
    """A value, or a combination of values, that cannot give a right answer."""


class FileError(InputError):
    """A file that is missing, damaged, ambiguous or too large, or that cannot be written."""


class FitError(InputError):
    """Data that cannot fix the constants of a model."""


class CracklifeWarning(UserWarning):
    """A result was computed, but something about it needs the user's attention."""
