"""The kinds of result that a container gives, as type variables of ``Accessor`` and ``Fit``."""

from typing import TYPE_CHECKING, Any, TypeVar

# Type checkers bring their own typing_extensions. Its defaults let a bare ``Fit`` stand as an
# annotation, which Python's own TypeVar allows only from 3.13.
if TYPE_CHECKING:
    import typing_extensions

    Data = typing_extensions.TypeVar("Data", default=Any)  # like the input
    Table = typing_extensions.TypeVar("Table", default=Any)  # fields with a value a series
    Curves = typing_extensions.TypeVar("Curves", default=Any)  # fields along an axis
    Curve = typing_extensions.TypeVar("Curve", default=Any)  # one field along an axis
else:
    Data = TypeVar("Data")
    Table = TypeVar("Table")
    Curves = TypeVar("Curves")
    Curve = TypeVar("Curve")
