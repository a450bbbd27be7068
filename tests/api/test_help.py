"""``help()`` is the reference: everything public is documented, with every option it accepts."""

import dataclasses
import inspect
import re

import pytest

import lrdframe
from lrdframe.api.plots.backtest import BacktestPlots
from lrdframe.api.plots.data import DataPlots
from lrdframe.api.plots.model import FitPlots
from lrdframe.containers.request import Request

Y = lrdframe.simulate(200, 0.2, seed=0)
METHODS = lrdframe.methods()
TESTS = lrdframe.options.TestName.__args__
WITH_BANDWIDTH = METHODS.index[METHODS["options"].str.contains("bandwidth") & ~METHODS["fit"]]


def public_members():
    for owner in (
        lrdframe.Accessor,
        lrdframe.Fit,
        lrdframe.Backtest,
        lrdframe.Joint,
        lrdframe.Cointegration,
        DataPlots,
        FitPlots,
        BacktestPlots,
    ):
        yield from (getattr(owner, name) for name in vars(owner) if not name.startswith("_"))
    for module in (lrdframe, lrdframe.datasets):
        yield from filter(inspect.isfunction, (getattr(module, name) for name in module.__all__))


PUBLIC = [getattr(member, "fget", member) for member in public_members()]


def sections(function):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def documented(function):
    """Each parameter's text, by name."""
    text = "".join(sections(function).get(name, "") for name in ("Parameters", "Other Parameters"))
    entries = re.findall(r"^(\w[\w, ]*?)(?: : .*)?\n((?:(?:    .*)?\n)+)", text, re.MULTILINE)
    return {name: body for names, body in entries for name in names.split(", ")}


def named_parameters(function):
    parameters = inspect.signature(function).parameters.values()
    return {p.name for p in parameters if p.kind != p.VAR_KEYWORD} - {"self"}


def accepted(call, *args):
    """The options that a call lists when it refuses an unknown one, and its container's."""

    def refusal(**options):
        with pytest.raises(ValueError) as caught:
            call(*args, no_such_option=1, **options)
        return str(caught.value)

    listed = re.search(r"It accepts: (.*)\.", refusal())[1].split(", ")
    requested = [field.name for field in dataclasses.fields(Request)]
    return {*listed, *(name for name in requested if refusal(**{name: None}) == refusal())}


@pytest.mark.parametrize("function", PUBLIC, ids=lambda function: function.__qualname__)
def test_docstring_is_complete(function):
    assert "Returns" in sections(function)
    assert ">>>" in sections(function)["Examples"]
    assert named_parameters(function) <= set(documented(function))
    assert "{options}" not in function.__doc__


@pytest.mark.parametrize("verb", [name for name in vars(lrdframe.Accessor) if name[0] != "_"])
def test_every_verb_gives_its_source(verb):
    assert verb == "plot" or "References" in sections(getattr(lrdframe.Accessor, verb))


@pytest.mark.parametrize(
    ("call", "arguments"),
    [
        (Y.lrd.estimate, METHODS.index),
        (Y.lrd.hurst, METHODS.index),
        (Y.to_frame().lrd.pool, METHODS.index),
        (Y.to_frame().lrd.shrink, METHODS.index),
        (Y.lrd.fit, METHODS.index[METHODS["fit"]]),
        (Y.lrd.backtest, METHODS.index[METHODS["fit"]]),
        (Y.lrd.sweep, [*WITH_BANDWIDTH, "dfa", "rs"]),
        (Y.lrd.test, TESTS),
        (Y.lrd.periodogram, [None]),
        (Y.lrd.acf, [None]),
        (Y.lrd.irf, [3]),
        (Y.lrd.fracdiff, [0.3]),
        (Y.lrd.fracint, [0.3]),
        (Y.lrd.log_squared, [None]),
        (Y.lrd.joint, [None]),
        (Y.lrd.cointegration, [None]),
        (Y.lrd.plot.estimates, METHODS.index),
        (Y.lrd.plot.sweep, [*WITH_BANDWIDTH, "dfa", "rs"]),
        (Y.lrd.plot.periodogram, [None]),
        (Y.lrd.plot.acf, [None]),
    ],
    ids=lambda value: getattr(value, "__qualname__", ""),
)
def test_the_options_accepted_are_those_documented(call, arguments):
    options = set()
    for argument in arguments:
        options |= accepted(call) if argument is None else accepted(call, argument)
    assert options | named_parameters(call) == set(documented(call))


def test_an_option_names_its_methods_and_their_defaults():
    lags = " ".join(documented(Y.lrd.estimate)["lags"].split())
    assert "hr (default 100); mde, mdeff (default 10)" in lags
    assert "lwlfc" not in documented(Y.lrd.fit)["noise"]
