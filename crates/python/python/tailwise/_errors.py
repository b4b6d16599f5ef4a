"""What Tailwise raises and warns with."""


class TailwiseError(Exception):
    """Any failure. Its message names the cause, and then the remedy."""

    keyword: str | None = None
    """The keyword that is wrong, or that mends the fault."""


class SettingError(TailwiseError, ValueError, TypeError):
    """The keywords are wrong, whatever the data."""


class DataError(TailwiseError, ValueError):
    """The table is damaged or ambiguous, or lacks what was asked of it."""


class FitError(TailwiseError, ValueError):
    """The method cannot answer from these data."""


class FileError(TailwiseError, OSError):
    """A file could not be read or written."""


class ModelFileError(TailwiseError, ValueError):
    """A model file is damaged, edited or from a newer release."""


class InternalError(TailwiseError, RuntimeError):
    """A bug in Tailwise."""


class TailwiseWarning(UserWarning):
    """A doubt about a result. Its message ends with its code in square brackets."""

    code: str = ""
    """A stable name, such as `far_extrapolation`."""


def wrong_setting(keyword: str, problem: str) -> SettingError:
    error = SettingError(f"{keyword}= {problem}")
    error.keyword = keyword
    return error
