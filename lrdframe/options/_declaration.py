"""How an option is declared, and how defaults and documentation are read from that.

An option is one field of a typed dictionary: ``name: Annotated[type, Option(...)]``. Type checkers
read the type, the estimators read the defaults, and ``help()`` shows the text.
"""

import functools
import inspect
import textwrap
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_WIDTH = 88  # of a docstring's text, which help() then indents
_INDENT = "    "
_PLACEHOLDER = "{options}"


@dataclass(frozen=True)
class Option:
    """What there is to know about an option besides its name and type.

    An option that every method takes has one ``default``. An option of some methods alone has
    ``methods``, which maps the name of each to its default there.
    """

    kind: str  # the type in words
    text: str
    default: Any = None
    methods: Mapping[str, Any] = field(default_factory=dict)

    def describe(self, name: str, methods: Collection[str] | None) -> str:
        """The numpydoc entry for a verb that runs ``methods``; empty if none of them takes it."""
        by_default: dict[str, list[str]] = {}
        for method, default in self.methods.items():
            if methods is None or method in methods:
                by_default.setdefault(repr(default), []).append(method)
        if self.methods and not by_default:
            return ""

        heading = f"{name} : {self.kind}"
        if self.default is not None:
            heading += f", default {self.default!r}"
        takers = [
            ", ".join(names) + ("" if default == "None" else f" (default {default})")
            for default, names in by_default.items()
        ]
        text = f"{self.text} For {'; '.join(takers)}." if takers else self.text
        return f"\n{_INDENT}".join([heading, *_wrapped(text)])


@functools.cache
def _wrapped(text: str) -> list[str]:
    """Many verbs share an option, and wrapping its text for each would slow the import."""
    return textwrap.wrap(text, _WIDTH, break_on_hyphens=False)


def each(methods: str, default: Any) -> dict[str, Any]:
    """One default for several methods, whose names are separated by spaces."""
    return dict.fromkeys(methods.split(), default)


@functools.cache
def declared(group: type) -> dict[str, Option]:
    """The options of a typed dictionary, by name."""
    return {name: hint.__metadata__[0] for name, hint in group.__annotations__.items()}


def common_defaults(group: type) -> dict[str, Any]:
    """The defaults of those options in a group that every method takes."""
    return {name: option.default for name, option in declared(group).items() if not option.methods}


def own_defaults(group: type, method: str) -> dict[str, Any]:
    """The defaults of those options in a group that are declared for one method by name."""
    options = declared(group).items()
    return {name: option.methods[method] for name, option in options if method in option.methods}


def documents(
    group: type, methods: Collection[str] | None = None
) -> Callable[[Function], Function]:
    """Put the entries of a group's options where the decorated docstring says ``{options}``.

    An option gives way to a parameter of the function that has its name.
    """

    def fill(function: Function) -> Function:
        if function.__doc__:  # python -OO strips docstrings
            own = inspect.signature(function).parameters
            options = declared(group).items()
            entries = (
                option.describe(name, methods) for name, option in options if name not in own
            )
            section = "\n".join(filter(None, entries))
            function.__doc__ = inspect.cleandoc(function.__doc__).replace(_PLACEHOLDER, section)
        return function

    return fill
