"""A whole table in one picture."""

from tabspec.errors import DataError, SpecError, TabspecError, TabspecWarning

__all__ = ["DataError", "SpecError", "TabspecError", "TabspecWarning"]
