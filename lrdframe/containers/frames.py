"""pandas Series and DataFrames, wide or long."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers import columns, history, time_rule
from lrdframe.containers import exog as regressors
from lrdframe.containers import frame_results as results
from lrdframe.containers.base import Container
from lrdframe.containers.matching import Labels
from lrdframe.containers.request import Request
from lrdframe.containers.rows import Rows
from lrdframe.containers.values import as_floats, as_rows
from lrdframe.engine import runner
from lrdframe.engine.panel import Panel
from lrdframe.engine.report import Report
from lrdframe.engine.schema import Fields, Job
from lrdframe.errors import DataError
from lrdframe.timeaxis import segments

_LABELS_SHOWN = 5


def _is_variable(
    frame: pd.DataFrame, request: Request, time_columns: tuple[Any, ...]
) -> np.ndarray:
    """For each column, whether it is a series, and so no key, time or regressor."""
    others = [*request.keys, *time_columns, *regressors.names_in(request.exog, len(frame))]
    chosen = np.ones(frame.shape[1], bool)
    chosen[columns.positions(frame, others)] = False
    return chosen


class Frames(Container):
    """Each column that is no key, time or regressor is a variable, and has a series a segment."""

    def __init__(
        self, obj: pd.Series | pd.DataFrame, request: Request, is_partition: bool = False
    ) -> None:
        self.original = obj
        self.is_series = obj.ndim == 1
        if request.history is not None:
            obj = history.join_frames(request.history, obj)
        self.past_rows = len(obj) - len(self.original)

        names_nothing = not request.keys and request.axis is None and request.exog is None
        # Making a frame of one series costs more than local Whittle, so it is spared that.
        table = obj if self.is_series and names_nothing else pd.DataFrame(obj)

        def has_value(time_columns: tuple[Any, ...]) -> np.ndarray:
            frame = pd.DataFrame(table)
            present = frame.notna().to_numpy()
            return np.asarray(present[:, _is_variable(frame, request, time_columns)].any(axis=1))

        # The only column of a frame is its series, whatever it holds, unless others go unseen.
        search_columns = table.ndim == 2 and (table.shape[1] > 1 or is_partition)
        rows = Rows(table, request, has_value, search_columns)
        super().__init__(request, rows, self.is_series and not request.keys, is_partition)
        self.keys = rows.keys
        values = self._read_series(table) if table.ndim == 1 else self._read_frame(table, request)
        self.values = self.grid.lay(rows.keep(values))
        if request.exog is not None:
            self._set_exog(request.exog, table)
            regressors.require_where_observed(self.exog_names, self.exog, self.values, self.grid)
        if request.history is not None:
            self._set_history(self.past_rows)

    def _read_series(self, series: pd.Series) -> np.ndarray:
        values, non_number = as_floats(series)
        self.non_numbers = {} if non_number is None else {0: non_number}
        return values[None]

    def _read_frame(self, frame: pd.DataFrame, request: Request) -> np.ndarray:
        self.is_variable = _is_variable(frame, request, self.rows.time.sources)
        data = frame if self.is_variable.all() else frame.loc[:, self.is_variable]
        self.variables = data.columns
        if len(frame) and not data.shape[1] and not self.is_partition:
            raise DataError(
                "The frame has no column to estimate on, beside its time, keys and exog. "
                "Check the selection; or, if it came from a file, sep in pd.read_csv."
            )
        if self.grid.spacing is None and request.freq is None and self.errors != "ignore":
            self.notify(time_rule.unused_time(data))
        values, self.non_numbers = as_rows(data)
        return values

    def _variables_at_once(self) -> int:
        return len(self.values)

    def detach(self) -> None:
        self.values = self.values.copy()
        self.exog = self.exog.copy()
        self.original = self.original.copy()

    def _run(self, job: Job, extra: Any, errors: str) -> np.ndarray:
        text = list(self.non_numbers)
        panel = Panel(
            self.values, self.segments, self.grid.cycles(), self.exog, self.boundary, text
        )
        rows = runner.run(job, panel, extra, self.threads, self.progress)

        def non_number(series: int) -> str | None:
            return self.non_numbers.get(series // panel.per_variable)

        report = Report(job, rows, None if self.single else self.label, non_number)
        if self.is_partition:
            report.deliver_from_task(errors)
        else:
            report.deliver(errors)
        return rows

    def _observed_slots(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self.values).all(axis=0))

    def _levels(self, series: np.ndarray) -> list[pd.Index]:
        """The index levels of the given series: keys, variable, and the end of the window."""
        variable, segment = np.divmod(series, max(len(self.segments.start), 1))
        levels = [key.take(self.segments.group[segment]) for key in self.keys]
        if not self.is_series:
            names = self.variables.take(variable)
            is_anonymous = names.nlevels == 1 and names.name is None
            if is_anonymous and (self.keys or self.rolling):
                names = names.rename("variable")
            levels += results.levels_of(names)
        if self.rolling:
            levels.append(segments.last_stamps(self.grid, self.segments.take(segment)))
        return levels

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.values) * len(self.segments.start),)

    def labels(self) -> Labels:
        name = self.original.name if self.is_series else None
        return Labels(self.count, self._levels(np.arange(self.count)), name, {}, {})

    def label(self, series: int) -> str:
        parts = [str(level[0]) for level in self._levels(np.array([series]))]
        return "/".join(parts or [str(self.original.name or "")])

    def _result_order(self) -> np.ndarray:
        """The series by group, then variable, then window."""
        group = np.tile(self.segments.group, len(self.values))
        return np.argsort(group, kind="stable") if self.keys else np.arange(len(group))

    def per_series(self, name: str, value: Any) -> np.ndarray:
        count = len(self.values) * len(self.segments.start)
        if not isinstance(value, Mapping | pd.Series):
            return np.full((count, 1), value, float)

        given = pd.Series(value, dtype=float)
        levels = self._levels(np.arange(count)) or [pd.Index([self.original.name])]
        wanted = results.index_of(levels[-given.index.nlevels :])
        if given.index.equals(wanted):
            return given.to_numpy()[:, None]
        lacking = wanted[~wanted.isin(given.index)]
        if len(lacking) or not given.index.is_unique:
            what = checks.listing(lacking[:_LABELS_SHOWN]) or "unique labels"
            raise DataError(f"{name} needs one value for each series. It lacks {what}.")
        return given.reindex(wanted).to_numpy()[:, None]

    def table(self, fields: Fields, job: Job) -> Any:
        if self.single:
            return results.series(fields, self.original.name, job)
        order = self._result_order()
        ordered = {name: values[order] for name, values in fields.items()}
        return results.frame(ordered, results.index_of(self._levels(order)), job)

    def tidy(self, fields: Fields, axis: pd.Index, job: Job) -> pd.DataFrame:
        order = self._result_order()
        levels = [level.repeat(len(axis)) for level in self._levels(order)]
        if len(levels) == 1:
            levels = [levels[0].rename(levels[0].name or "variable")]
        points = np.tile(np.arange(len(axis)), len(order))
        levels += results.levels_of(axis.take(points))
        ordered = {name: values[order].ravel() for name, values in fields.items()}
        return results.frame(ordered, results.index_of(levels), job)

    def curves(self, fields: Fields, axis: pd.Index, job: Job) -> Any:
        first_field = next(iter(fields))
        if self.is_series or self.keys:
            frame = self.tidy(fields, axis, job)
            return frame if len(fields) > 1 else frame[first_field]
        wide = {name: pd.DataFrame(v.T, axis, self.variables) for name, v in fields.items()}
        frame = pd.concat(wide, axis=1) if len(fields) > 1 else wide[first_field]
        frame.attrs = job.attrs()
        return frame

    def timeline(self, fields: Fields, job: Job) -> Any:
        groups, steps = self.grid.steps()
        stamps = self.grid.stamps(groups, steps)
        if not self.keys:
            return self.curves(fields, stamps, job)
        return self._by_group(fields, job, stamps, self.grid.lengths)

    def ahead(self, fields: Fields, job: Job, stamps: pd.Index | None) -> Any:
        h = next(iter(fields.values())).shape[1]
        stamps = self.rows.stamps_ahead(h) if stamps is None else stamps.rename(self.grid.name)
        if not self.keys:
            return self.curves(fields, stamps, job)
        return self._by_group(fields, job, stamps, np.full(len(self.grid.lengths), h))

    def paths(self, values: np.ndarray, job: Job, stamps: pd.Index | None) -> pd.DataFrame:
        count, h, width = values.shape
        # A forecast of each row's own number has the labels, and says which row goes where.
        numbers = np.arange(count * h, dtype=float).reshape(count, h)
        layout = self.ahead({"mean": numbers}, job, stamps)
        chosen = values.reshape(count * h, width)[layout.to_numpy().astype(np.int64)]
        columns = pd.RangeIndex(width, name="path")
        if not (self.is_series or self.keys):
            names = results.levels_of(self.variables.repeat(width))
            columns = results.index_of([*names, columns.take(np.tile(np.arange(width), count))])
        frame = pd.DataFrame(chosen.reshape(len(layout), len(columns)), layout.index, columns)
        frame.attrs = job.attrs()
        return frame

    def _by_group(self, fields: Fields, job: Job, stamps: pd.Index, lengths: np.ndarray) -> Any:
        """Curves whose groups have these lengths, and their own stamps one group after another."""
        order = self._result_order()
        groups = order % max(len(lengths), 1)
        width = next(iter(fields.values())).shape[1]
        rows, points = np.nonzero(np.arange(width) < lengths[groups, None])
        first_stamp = np.cumsum(lengths) - lengths
        when = stamps.take(first_stamp[groups[rows]] + points)
        levels = [level.take(rows) for level in self._levels(order)]
        chosen = {name: values[order[rows], points] for name, values in fields.items()}
        return results.frame(chosen, results.index_of([*levels, when]), job)

    def like_input(self, values: np.ndarray, field: str) -> Any:
        original = self.original
        slots = self.grid.row_slots()
        groups, steps = self.grid.steps()
        by_group = values.reshape(len(self.values), len(self.grid.lengths), values.shape[1])
        rows = self.rows.restore(by_group[:, groups[slots], steps[slots]])[:, self.past_rows :]
        if isinstance(original, pd.Series):
            return pd.Series(rows[0], original.index, name=original.name)

        result = pd.DataFrame(rows.T, original.index, self.variables)
        for place in np.flatnonzero(~self.is_variable).tolist():
            column = original.iloc[:, place]
            result.insert(place, column.name, column.array, allow_duplicates=True)
        return result
