"""What the parts of the accessor share: the object, and how a verb is applied to it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lrdframe.api.verbs import Verb


class Holder:
    def __init__(self, obj: Any) -> None:
        self._obj = obj

    def _apply(self, verb: Verb[Any], options: Mapping[str, Any]) -> Any:
        return verb.apply(self._obj, options)

    def _in_memory(self) -> Any:
        """The object in a form that the plots, ``joint`` and ``cointegration`` can open."""
        return self._obj
