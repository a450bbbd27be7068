"""pandas Series and DataFrames, wide or long."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers import exog as regressors
from lrdframe.containers import frame_layout as layout
from lrdframe.containers import frame_results as results
from lrdframe.containers import history
from lrdframe.containers.base import Container
from lrdframe.containers.request import Request, as_names
from lrdframe.containers.values import as_floats, as_rows
from lrdframe.engine import runner
from lrdframe.engine.panel import Panel
from lrdframe.engine.report import Report
from lrdframe.engine.schema import Fields, Job
from lrdframe.errors import DataError
from lrdframe.timeaxis import segments
from lrdframe.timeaxis.grid import Grid

_LABELS_SHOWN = 5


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

        self.keys: list[pd.Index] = []  # each key's value in every group
        names_nothing = not request.keys and request.axis is None and request.exog is None
        if self.is_series and names_nothing and obj.index.nlevels == 1:
            rows = self._read_series(obj, request, is_partition)
        else:
            rows = self._read_frame(pd.DataFrame(obj), request, is_partition)
        self.values = self.grid.lay(rows)
        if request.history is not None:
            self._set_history(self.past_rows)

    def _read_series(self, series: pd.Series, request: Request, is_partition: bool) -> np.ndarray:
        """A shortcut, since making a frame of one series costs more than local Whittle."""
        grid = Grid(series.index, series.index.name is not None, request.freq)
        super().__init__(request, grid, one_variable=True, is_partition=is_partition)
        values, non_number = as_floats(series)
        self.non_numbers = {} if non_number is None else {0: non_number}
        return values[None]

    def _read_frame(self, frame: pd.DataFrame, request: Request, is_partition: bool) -> np.ndarray:
        groups, self.keys = layout.find_groups(frame, request.keys)
        time = layout.find_time(frame, request.axis, request.keys)
        grid = Grid(time.labels, time.named, request.freq, groups, self._in_group)
        super().__init__(request, grid, self.is_series and not self.keys, is_partition)

        exog_is_named = regressors.holds_names(request.exog, len(frame))
        exog_columns = as_names(request.exog) if exog_is_named else []
        data = self._select_variables(frame, [*request.keys, *time.columns, *exog_columns])
        rows, self.non_numbers = as_rows(data)
        if grid.spacing is None and request.freq is None and self.errors != "ignore":
            layout.notice_unused_time(data)

        def observed() -> np.ndarray:
            return np.asarray(~np.isnan(rows).all(axis=0))

        if exog_columns:
            columns = {name: layout.lookup(frame, name, "exog").array for name in exog_columns}
            self._set_exog(pd.DataFrame(columns), observed)
        elif not exog_is_named:
            self._set_exog(regressors.from_values(request.exog, frame.index), observed)
        return rows

    def _select_variables(self, frame: pd.DataFrame, others: list[Any]) -> pd.DataFrame:
        self.is_variable = ~frame.columns.isin(others) if others else np.ones(frame.shape[1], bool)
        data = frame if self.is_variable.all() else frame.loc[:, self.is_variable]
        self.variables = data.columns
        if len(frame) and not data.shape[1]:
            raise DataError(
                "The frame has no column to estimate on. "
                "If it came from a file, check sep in pd.read_csv."
            )
        return data

    def _in_group(self, group: int) -> str:
        """Words that place a fault in a group, if there are groups."""
        pairs = [f"{key.name}={key[group : group + 1].tolist()[0]!r}" for key in self.keys]
        return f" in the group {', '.join(pairs)}" if pairs else ""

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
        columns = {name: values[order] for name, values in fields.items()}
        return results.frame(columns, results.index_of(self._levels(order)), job)

    def tidy(self, fields: Fields, axis: pd.Index, job: Job) -> pd.DataFrame:
        order = self._result_order()
        levels = [level.repeat(len(axis)) for level in self._levels(order)]
        if len(levels) == 1:
            levels = [levels[0].rename(levels[0].name or "variable")]
        points = np.tile(np.arange(len(axis)), len(order))
        levels += results.levels_of(axis.take(points))
        columns = {name: values[order].ravel() for name, values in fields.items()}
        return results.frame(columns, results.index_of(levels), job)

    def curves(self, fields: Fields, axis: pd.Index, job: Job) -> Any:
        first_field = next(iter(fields))
        if self.is_series or self.keys:
            frame = self.tidy(fields, axis, job)
            return frame if len(fields) > 1 else frame[first_field]
        wide = {name: pd.DataFrame(v.T, axis, self.variables) for name, v in fields.items()}
        frame = pd.concat(wide, axis=1) if len(fields) > 1 else wide[first_field]
        frame.attrs = job.attrs()
        return frame

    def timeline(self, fields: Fields, job: Job, *, ahead: bool = False) -> Any:
        grid = self.grid
        width = next(iter(fields.values())).shape[1]
        first_step = grid.lengths if ahead else np.zeros_like(grid.lengths)
        if not self.keys:
            steps = first_step[0] + np.arange(width)
            return self.curves(fields, grid.stamps(np.zeros(width, int), steps), job)

        # Each group has stamps of its own, and as many points as it has steps.
        order = self._result_order()
        groups = order % max(len(grid.lengths), 1)
        lengths = np.full(len(order), width) if ahead else grid.lengths[groups]
        rows, points = np.nonzero(np.arange(width) < lengths[:, None])
        when = grid.stamps(groups[rows], first_step[groups[rows]] + points)
        levels = [level.take(rows) for level in self._levels(order)]
        columns = {name: values[order[rows], points] for name, values in fields.items()}
        return results.frame(columns, results.index_of([*levels, when]), job)

    def like_input(self, values: np.ndarray) -> Any:
        original = self.original
        slots = self.grid.row_slots()[self.past_rows :]
        groups, steps = self.grid.steps()
        by_group = values.reshape(len(self.values), len(self.grid.lengths), values.shape[1])
        rows = by_group[:, groups[slots], steps[slots]]
        if isinstance(original, pd.Series):
            return pd.Series(rows[0], original.index, name=original.name)

        result = pd.DataFrame(rows.T, original.index, self.variables)
        for place in np.flatnonzero(~self.is_variable).tolist():
            column = original.iloc[:, place]
            result.insert(place, column.name, column.array, allow_duplicates=True)
        return result

    def _future_values(self, table: pd.DataFrame, h: int) -> np.ndarray:
        if not self.keys:
            return super()._future_values(table, h)
        key_names = [key.name for key in self.keys]
        if any(layout.has(table, name) for name in key_names):
            return self._future_by_group(table, h)
        if len(table) != h:
            raise DataError(
                f"The future exog needs h={h} rows, or the keys {checks.listing(key_names)} and "
                f"{h} rows a group."
            )
        return regressors.future_values(table, self.exog_names)[None]

    def _future_by_group(self, table: pd.DataFrame, h: int) -> np.ndarray:
        known = pd.MultiIndex.from_arrays(self.keys)
        given = pd.MultiIndex.from_arrays(
            [layout.lookup(table, name, "by") for name in known.names]
        )
        groups = known.get_indexer(given)
        table = table[groups >= 0]
        groups = groups[groups >= 0]
        miscounted = np.flatnonzero(np.bincount(groups, minlength=len(known)) != h)
        if len(miscounted):
            where = self._in_group(int(miscounted[0]))
            raise DataError(f"The future exog needs h={h} rows{where}.")

        ranks = np.arange(len(table))
        if layout.has(table, self.grid.name):
            ranks = pd.factorize(layout.lookup(table, self.grid.name, "time"), sort=True)[0]
        values = regressors.future_values(table, self.exog_names)[:, np.lexsort([ranks, groups])]
        return values.reshape(len(self.exog_names), -1, h).swapaxes(0, 1)
