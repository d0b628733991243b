"""What goes wrong."""


class TlsynError(Exception):
    """A refused call. Where the cause lies in a file, `file` and `line` say where."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        self.line = line


class TlsynWarning(UserWarning):
    """What the shell would print after `warning:`."""
