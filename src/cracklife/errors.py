"""The exceptions and the warning that cracklife raises."""

__all__ = ["CracklifeError", "CracklifeWarning", "FileError", "FitError", "InputError"]

# Messages name options by their flags. These are not simply keywords of the function called.
_IN_PYTHON = {
    "--use": "cl.read_table(table, columns={role: column}) in place of the table",
    "--column": "cl.read_history(history, column=...) in place of the history",
    "--scale": "cl.read_history(history, scale=...) in place of the history",
    "--sample-rate": "cl.read_history(history, sample_rate=...) in place of the history",
    "--drop-gaps": "cl.read_history(history, drop_gaps=True) in place of the history",
    "--decimal": "decimal= of cl.read_table or cl.read_history",
    "--encoding": "encoding= of cl.read_table or cl.read_history",
    "--sheet": "sheet= of cl.read_table or cl.read_history",
    "--pixel-size": "pixel_size_um=",
    "--set": "constants={name: value}",
    "--tensile": "ultimate=cl.curves.rate_matched_ultimate(table, frequency=...)",
}


class CracklifeError(Exception):
    """Base of every error raised on purpose. Its message names the cause and the remedy."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        # A traceback shows the notes. The command line prints only the message.
        words = {word.rstrip(".,;)") for word in str(self).split()}
        for flag, spelling in _IN_PYTHON.items():
            if flag in words:
                self.add_note(f"In Python, {flag} is {spelling}.")


class InputError(CracklifeError, ValueError):
    """A value, or a combination of values, that cannot give a right answer."""


class FileError(InputError):
    """A file that is missing, damaged, ambiguous or too large, or that cannot be written."""


class FitError(InputError):
    """Data that cannot fix the constants of a model."""


class CracklifeWarning(UserWarning):
    """A result was computed, but something about it needs the user's attention."""
