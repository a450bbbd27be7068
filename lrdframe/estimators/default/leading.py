"""``fit("auto")``: for each series, the exact fit of the model that leads the average.

A result's layout follows from the options alone. So it has room for every parameter that some
series may get, and hidden fields say which terms each one has.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from lrdframe.engine.schema import Fields, Kind, Status
from lrdframe.estimators import logs
from lrdframe.estimators.default import ensemble, pilot
from lrdframe.estimators.default.average import FOUND_FIELDS, Automatic, Average
from lrdframe.estimators.default.choice import HIDDEN, Choice, padded
from lrdframe.estimators.default.chosen import Chosen, OnPeak, Posterior
from lrdframe.estimators.default.ensemble import Ensemble
from lrdframe.estimators.default.mixture import Mixture
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.edges import Edge
from lrdframe.estimators.parametric.base import MODES
from lrdframe.estimators.parametric.exact import Exact
from lrdframe.estimators.parametric.orders import Orders

_EVALUATIONS = 20  # roughly, for the exact fit of the leading model
_FIRST_ORDER = (2, 1)  # the coefficients beyond these follow the other parameters
_WIDEST = Orders(pilot.MOST_AR, pilot.MOST_MA, 1, 1, pilot.LONGEST_SEASON)
_FORM_FIELDS = ("fgn", "seasonal_p", "seasonal_q", "seasonal_lag")
_FROM_FIT = ("status", "_edge", "loglik", "aic", "bic", "p", "q")

# From whether each event is a shift, and its step: its new step, and whether it stays.
Relocation: TypeAlias = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


def _error(parameter: str) -> str:
    return "se" if parameter == "d" else f"se_{parameter}"


class Leading(Automatic, Exact):
    """``kalman`` with the model that leads the average, and the terms more likely than not.

    ``labels`` has this result's name for each parameter of a series' own model.
    """

    own_fields = ("noise", "weight")
    by_series = True
    rival_advice = (
        "this fit is of one of them, and its interval leaves out the other, which estimate() "
        "weighs too. See the fit's events() and modes, and compare shifts=False"
    )

    def configure(self) -> None:
        self.average = Average(self.method, self.options, self.design.exog)
        self.finds_season = self.average.freedom.season
        self.use_likelihood("restricted")
        self.specify(order=_FIRST_ORDER, max_order=None, noise=True, fixed=None)
        self.minimum = self.average.minimum
        self._add_later_fields()

    def _add_later_fields(self) -> None:
        """A regressor keeps a name that it has. A parameter of that name gains an underscore."""
        exog = self.design.exog
        # A series' own model knows the regressors by number, so that no name can clash there.
        self._numbered = tuple(name if name == "const" else f"x{i}" for i, name in enumerate(exog))
        self.labels = {name: name for name in self.parameters if name not in exog}
        self.labels |= dict(zip(self._numbered, exog, strict=True))

        taken = set(self.own_fields)
        lags = [name for name in _WIDEST.names if name not in self.orders.names]
        later = [*lags, *["trend"] * self.average.freedom.trend]
        for name in later:
            label = name
            while not taken.isdisjoint((label, _error(label))):
                label += "_"
            self.labels[name] = label
        added = tuple(self.labels[name] for name in later)

        self.parameters += added
        self.mode_fields += added[: len(lags)]
        self._described = tuple(name for name in FOUND_FIELDS + _FORM_FIELDS if name not in taken)
        self.later_fields = (*self._described, *added, *map(_error, added))
        self.hidden = (*self.matrices(), *HIDDEN, *ensemble.HIDDEN)

    def kind(self, name: str) -> Kind:
        is_setting = name in _FORM_FIELDS and name in self._described
        return Kind.SETTING if is_setting else super().kind(name)

    def edge_advice(self, edge: float) -> str:
        if edge not in (Edge.sar, Edge.sma, Edge.between_kinds):
            return super().edge_advice(edge)
        # The remedies for these are options of 'kalman'.
        return f"{super().edge_advice(edge)}, with the method 'kalman'"

    def seconds(self, n: int) -> float:
        return self.average.seconds(n) + _EVALUATIONS * self.evaluation_seconds(n)

    def _given(self) -> Mapping[str, Any]:
        """The options that every series' own model starts from."""
        given = self.given_terms()
        return {name: given[name] for name in ("trend", "season", "harmonics", "bounds", "level")}

    def estimate(self, series: Residuals) -> Fields:
        rows = [self._fit_one(one, mixture) for one, mixture in self.average.mixtures(series)]
        return {name: np.array([row[name] for row in rows], float) for name in rows[0]}

    def _fit_one(self, series: Residuals, mixture: Mixture) -> Fields:
        average = self.average.describe(series, mixture)
        choice = Choice.of(mixture, average["period"])
        model = OnPeak(self.method, self._given(), self._numbered, choice, mixture)
        own = model.design.remove_instead(series)
        own.weights = mixture.leading_run.white.structure.weights[None]
        fit = {name: values[0] for name, values in model.estimate(own).items()}

        events = model.design.events.names
        sizes = np.array([fit[name] for name in events])
        choice = choice.with_sizes(sizes, np.array([fit[_error(name)] for name in events]))
        fields = {name: fit[name] for name in _FROM_FIT} | self._widened(model, fit)
        fields |= {name: average[name] for name in ("noise", "weight")}
        fields |= self._description(choice, average) | choice.pack()
        fields |= Ensemble.of(mixture).pack()
        fields |= _rival(fit, average)
        if average["_edge"] == Edge.events:
            fields |= {name: average[name] for name in ("status", "_edge")}
        # Where the terms leave only rounding, the average cannot tell which of them are needed.
        if own.flat[0] or average["status"] == Status.constant:
            fields["status"] = Status.constant
        return fields

    def _description(self, choice: Choice, average: Mapping[str, float]) -> Fields:
        shifts = choice.event_column("is_shift").sum()
        fields = dict(average) | {"n_shifts": shifts, "n_outliers": len(choice.events) - shifts}
        fields |= dict(zip(_FORM_FIELDS, (choice.is_fgn, *choice.orders[2:]), strict=True))
        return {name: fields[name] for name in self._described}

    def _shared(self, model: Chosen) -> tuple[list[str], tuple[Any, ...], tuple[Any, ...]]:
        """A model's parameters that have a field here, and their block of its and of this _cov."""
        names = [name for name in model.parameters if name in self.labels]
        there = [model.parameters.index(name) for name in names]
        here = [self.parameters.index(self.labels[name]) for name in names]
        return names, np.ix_(there, there), np.ix_(here, here)

    def _widened(self, model: Chosen, fit: Fields) -> Fields:
        """The parameters of one fit in this layout, where the others are 0 without an error."""
        names, there, here = self._shared(model)
        fields: Fields = dict.fromkeys(self.parameters, 0.0)
        fields |= dict.fromkeys(map(_error, self.parameters), np.nan)
        for name in names:
            fields[self.labels[name]] = fit[name]
            fields[_error(self.labels[name])] = fit[_error(name)]
        fields["_cov"] = np.full((len(self.parameters),) * 2, np.nan)
        fields["_cov"][here] = fit["_cov"][there]

        labels = [*model.mode_fields[:2], *(self.labels[name] for name in model.mode_fields[2:])]
        fields["_modes"] = np.zeros((MODES, len(self.mode_fields)))
        fields["_modes"][np.isnan(fit["_modes"][:, 0])] = np.nan
        fields["_modes"][:, [self.mode_fields.index(label) for label in labels]] = fit["_modes"]
        return fields

    def choice(self, row: np.ndarray) -> Choice:
        """What was chosen for the series of a packed row."""
        return Choice.unpack(*(self.read(row, name) for name, _ in HIDDEN))

    def _ensemble(self, row: np.ndarray) -> Ensemble | None:
        return Ensemble.unpack(*(self.read(row, name) for name, _ in ensemble.HIDDEN))

    def move_events(self, row: np.ndarray, relocate: Relocation) -> None:
        """Give the events in a packed row other steps, or drop them."""
        tables = {"_events": self.choice(row).events}
        if draws := self._ensemble(row):
            tables["_draws_events"] = draws.events
        for name, events in tables.items():
            is_shift, steps = events.T[:2]
            moved, kept = relocate(is_shift > 0, steps.astype(int))
            steps[:] = moved
            row[self.place(name)] = padded(events[kept], len(self.read(row, name)))

        is_shift = self.choice(row).event_column("is_shift") > 0
        for name, counted in (("n_shifts", is_shift), ("n_outliers", ~is_shift)):
            if name in self._described:
                row[self.place(name)] = counted.sum()

    def absent(self, row: np.ndarray) -> set[str]:
        """The parameters that the series of a packed row does not have."""
        own = self.of_series(row)[0].parameters
        return set(self.parameters) - {self.labels.get(name) for name in own}

    def of_series(self, row: np.ndarray) -> tuple[Chosen, np.ndarray]:
        model = Chosen(self.method, self._given(), self._numbered, self.choice(row))
        names, there, here = self._shared(model)
        fields = {name: self.read(row, self.labels[name]) for name in names}
        fields |= model.orders.fields() | {"status": self.read(row, "status")}
        if self.transform:
            model.use_transform(self.transform)
            fields[logs.FIELD] = self.read(row, logs.FIELD)
        if draws := self._ensemble(row):
            model.posterior = Posterior(
                draws, model.choice.cycles, self.design, self.average.freedom
            )
        fields["_cov"] = np.full((len(model.parameters),) * 2, np.nan)
        fields["_cov"][there] = self.read(row, "_cov").reshape(len(self.parameters), -1)[here]

        own_row = np.full(model.width, np.nan)
        for name, values in fields.items():
            own_row[model.place(name)] = np.ravel(values)
        return model, own_row


def _rival(fit: Fields, average: Mapping[str, float]) -> Fields:
    """The posterior's second peak, or else the likelihood's."""
    source = average if average["_rival"] else fit
    return {name: source[name] for name in ("_rival", "_rival_d")}
