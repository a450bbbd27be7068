"""A griffe extension that makes the site's reference say what ``help()`` says."""

import inspect
import re
from typing import Any

import griffe

PARAMETER_SECTIONS = (griffe.DocstringSectionParameters, griffe.DocstringSectionOtherParameters)


def fill_options(function: griffe.Function) -> None:
    """Take the docstring from the imported function, since ``{options}`` is filled at run time."""
    function.docstring.value = inspect.getdoc(griffe.dynamic_import(function.path))


def keep_types_as_written(docstring: griffe.Docstring) -> None:
    """griffe takes the first of a set of choices for the default, and drops an option's default."""
    written = {}
    for names, kind in re.findall(r"^(\w[\w, ]*) : (.*)$", docstring.value, re.MULTILINE):
        written.update(dict.fromkeys(names.split(", "), kind))
    for section in docstring.parsed:
        if isinstance(section, PARAMETER_SECTIONS):
            for parameter in section.value:
                parameter.annotation = written.get(parameter.name)
                parameter.value = None
        elif isinstance(section, griffe.DocstringSectionReturns):
            # It would read "Series, DataFrame or Dataset" as a tuple.
            lines = docstring.lines
            section.value[0].annotation = lines[lines.index("Returns") + 2]


def list_keys(group: griffe.Class) -> None:
    """The keys of a typed dictionary of options are inherited from private ones."""
    keys = griffe.dynamic_import(group.path).__annotations__
    group.docstring.value += "\n\nKeys: " + ", ".join(f"`{key}`" for key in sorted(keys)) + "."


class AsInHelp(griffe.Extension):
    def on_attribute(self, *, attr: griffe.Attribute, **_: Any) -> None:
        if attr.docstring:  # a property
            keep_types_as_written(attr.docstring)

    def on_function(self, *, func: griffe.Function, **_: Any) -> None:
        if func.docstring and func.is_public:
            if re.search(r"^\{options\}$", func.docstring.value, re.MULTILINE):
                fill_options(func)
            keep_types_as_written(func.docstring)

    def on_class(self, *, cls: griffe.Class, **_: Any) -> None:
        if cls.docstring:
            if cls.parent.path == "lrdframe.options":
                list_keys(cls)
            keep_types_as_written(cls.docstring)
