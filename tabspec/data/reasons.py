"""What another library's exception says, fit for a message of ours."""

from tabspec.errors import quote


def reason_of(error: BaseException) -> str:
    """Its first line. That may hold bytes of a damaged file, so it is quoted."""
    return quote(str(error).strip().partition("\n")[0] or type(error).__name__, 160)
