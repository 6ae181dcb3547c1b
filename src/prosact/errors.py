"""The errors that a user can act on. The command line prints them without a traceback."""

from os import PathLike


class ProsactError(Exception):
    """A problem with the user's input or settings. The message gives the cause and the remedy."""


class FileError(ProsactError):
    """A problem at a place in a file."""

    def __init__(self, path: str | PathLike[str], problem: str, line: int | None = None) -> None:
        super().__init__(path, problem, line)
        self.path, self.problem, self.line = path, problem, line

    def __str__(self) -> str:
        place = f"{self.path}" if self.line is None else f"{self.path}, line {self.line}"
        return f"{place}: {self.problem}"


def require_choice(setting: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ProsactError(f"{setting}={value} is not known. Choose from: {', '.join(choices)}.")
