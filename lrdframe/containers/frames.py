"""pandas Series and DataFrames, wide or long."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.containers import frame_layout as layout
from lrdframe.containers.container import Container, Request, align_exog, unlabelled_exog
from lrdframe.containers.values import as_floats, as_rows
from lrdframe.engine import runner
from lrdframe.engine.report import report, report_part
from lrdframe.engine.schema import COUNTS, NULLABLE_COUNTS, STATUS_TYPE, STATUSES, Fields, Job
from lrdframe.errors import DataError
from lrdframe.timeaxis import segments, stamps
from lrdframe.timeaxis.grid import Grid


def _column(name: str, values: np.ndarray, typed: bool) -> Any:
    if typed and name == "status":
        return pd.Categorical.from_codes(values.astype(np.int8), dtype=STATUS_TYPE)
    if typed and name in COUNTS:
        return values.astype(np.int64)
    if typed and name in NULLABLE_COUNTS:
        return pd.arrays.IntegerArray(np.nan_to_num(values).astype(np.int64), np.isnan(values))
    return values


def _entry(name: str, value: float) -> Any:
    if name == "status":
        return STATUSES[int(value)]
    return int(value) if name in COUNTS + NULLABLE_COUNTS and value == value else value


def _levels(index: pd.Index) -> list[pd.Index]:
    return [index.get_level_values(i) for i in range(index.nlevels)]


def _joined(levels: list[pd.Index]) -> pd.Index:
    return levels[0] if len(levels) == 1 else pd.MultiIndex.from_arrays(levels)


def _with_history(obj: Any, history: Any) -> Any:
    """The past, then the series. If only one has time stamps, the order of rows counts."""
    if isinstance(history, np.ndarray | list | tuple):
        history = (
            pd.Series(history) if obj.ndim == 1 else pd.DataFrame(history, columns=obj.columns)
        )
    if not isinstance(history, pd.Series if obj.ndim == 1 else pd.DataFrame):
        raise DataError(f"history must be a {type(obj).__name__} of past levels, like the data.")
    if obj.ndim == 2:
        if lacking := [name for name in obj.columns if name not in history.columns]:
            raise DataError(f"history lacks the columns {checks.listing(lacking)}.")
        history = history if history.columns.equals(obj.columns) else history[obj.columns]
    dated = [
        i.nlevels > 1 or stamps.read(i, i.name is not None) is not None
        for i in (history.index, obj.index)
    ]
    if dated[0] != dated[1]:
        history, obj = (
            part.iloc[Grid(part.index, True).in_order(np.arange(len(part)))] if has_time else part
            for part, has_time in zip((history, obj), dated, strict=True)
        )
    return pd.concat([history, obj], ignore_index=dated[0] != dated[1])


class Frames(Container):
    def __init__(self, obj: pd.Series | pd.DataFrame, request: Request) -> None:
        self.original, self.past_rows = obj, 0
        if request.history is not None:
            obj = _with_history(obj, request.history)
            self.past_rows = len(obj) - len(self.original)
        self.is_series, keys = obj.ndim == 1, layout.as_names(request.by)
        self.alone = self.is_series and not keys
        self.keys: list[pd.Index] = []
        if self.alone and request.axis is None and request.exog is None and obj.index.nlevels == 1:
            values, example = as_floats(obj)
            rows, self.text = values[None], {} if example is None else {0: example}
            self.grid = Grid(obj.index, obj.index.name is not None, request.freq)
            super().__init__(request)
        else:
            rows = self._read(pd.DataFrame(obj), keys, request)
        self.values = self.grid.lay(rows)
        if request.history is not None:
            self.set_history(self.past_rows)

    def _read(self, frame: pd.DataFrame, keys: list[Any], request: Request) -> np.ndarray:
        groups, self.keys = layout.find_groups(frame, keys)
        labels, named, used = layout.find_time(frame, request.axis, keys)
        self.grid = Grid(labels, named, request.freq, groups if keys else None, self._describe)
        super().__init__(request)
        by_name = layout.names_columns(request.exog, frame)
        regressors = layout.as_names(request.exog) if by_name else []
        others = [*keys, *used, *regressors]
        self.is_value = ~frame.columns.isin(others) if others else np.ones(frame.shape[1], bool)
        data = frame if self.is_value.all() else frame.loc[:, self.is_value]
        self.variables = data.columns
        if len(frame) and not data.shape[1]:
            raise DataError(
                "The frame has no column to estimate on. If it came from a file, check sep in "
                "pd.read_csv."
            )
        rows, self.text = as_rows(data)
        if self.grid.spacing is None and request.freq is None and self.errors != "ignore":
            layout.notice_unused_time(data)
        if regressors:
            exog = pd.DataFrame(
                {name: layout.lookup(frame, name, "exog").array for name in regressors}
            )
        elif isinstance(request.exog, pd.Series | pd.DataFrame):
            exog = align_exog(request.exog, frame.index)
        elif not by_name:
            exog = unlabelled_exog(request.exog, len(frame))
        else:
            return rows
        self.set_exog(exog, lambda: ~np.isnan(rows).all(axis=0))
        return rows

    def _describe(self, group: int) -> str:
        pairs = ", ".join(f"{key.name}={key[group : group + 1].tolist()[0]!r}" for key in self.keys)
        return f" in the group {pairs}" if pairs else ""

    def detach(self) -> None:
        self.values, self.exog, self.original = (
            self.values.copy(),
            self.exog.copy(),
            self.original.copy(),
        )

    def _run(self, job: Job, extra: Any, errors: str) -> np.ndarray:
        panel = runner.Panel(self.values, self.segments, self.exog, self.boundary, list(self.text))
        rows = runner.run(job, panel, extra, self.threads, self.progress)
        per_variable = len(self.segments.start)
        label = None if self.single else self.label
        (report_part if self.part else report)(
            job, rows, errors, label, lambda i: self.text.get(i // per_variable)
        )
        return rows

    def observed_slots(self) -> np.ndarray:
        return np.flatnonzero(~np.isnan(self.values).all(axis=0))

    def _labels(self, series: np.ndarray) -> list[pd.Index]:
        """The index levels of the given series: keys, variable, and the end of the window."""
        variable, segment = np.divmod(series, max(len(self.segments.start), 1))
        levels = [key.take(self.segments.group[segment]) for key in self.keys]
        if not self.is_series:
            names = self.variables.take(variable)
            anonymous = names.nlevels == 1 and names.name is None and (self.keys or self.rolling)
            levels += _levels(names.rename("variable") if anonymous else names)
        if self.rolling:
            chosen = segments.Segments(*(part[segment] for part in self.segments))
            levels.append(segments.last_stamps(self.grid, chosen))
        return levels

    def label(self, series: int) -> str:
        parts = [str(level[0]) for level in self._labels(np.array([series]))]
        return "/".join(parts or [str(self.original.name or "")])

    def _order(self) -> np.ndarray:
        """The series by group, then variable, then window."""
        group = np.tile(self.segments.group, len(self.values))
        return np.argsort(group, kind="stable") if self.keys else np.arange(len(group))

    def per_series(self, name: str, value: Any) -> np.ndarray:
        count = len(self.values) * len(self.segments.start)
        if not isinstance(value, Mapping | pd.Series):
            return np.full((count, 1), value, float)
        given = pd.Series(value, dtype=float)
        levels = self._labels(np.arange(count)) or [pd.Index([self.original.name])]
        wanted = _joined(
            levels if given.index.nlevels == len(levels) else levels[-given.index.nlevels :]
        )
        if given.index.equals(wanted):
            return given.to_numpy()[:, None]
        if len(lacking := wanted[~wanted.isin(given.index)]) or not given.index.is_unique:
            raise DataError(
                f"{name} needs one value for each series. It lacks "
                f"{checks.listing(lacking[:5]) or 'unique labels'}."
            )
        return given.reindex(wanted).to_numpy()[:, None]

    @staticmethod
    def _frame(fields: Fields, index: pd.Index, attrs: Mapping[str, str]) -> pd.DataFrame:
        frame = pd.DataFrame(
            {name: _column(name, v, "status" in fields) for name, v in fields.items()}, index
        )
        frame.attrs = dict(attrs)
        return frame

    def table(self, fields: Fields, attrs: Mapping[str, str]) -> Any:
        if self.single:
            typed = "status" in fields
            entries = [_entry(name, float(v[0])) if typed else v[0] for name, v in fields.items()]
            names = _field_index(tuple(fields)).view()
            result = pd.Series(
                np.array(entries, object if typed else float),
                names,
                name=self.original.name,
                copy=False,
            )
            result.attrs = dict(attrs)
            return result
        order = self._order()
        return self._frame(
            {name: v[order] for name, v in fields.items()}, _joined(self._labels(order)), attrs
        )

    def tidy(self, fields: Fields, axis: pd.Index, attrs: Mapping[str, str]) -> pd.DataFrame:
        order = self._order()
        levels = [level.repeat(len(axis)) for level in self._labels(order)]
        levels = [
            level.rename(level.name or "variable") if len(levels) == 1 else level
            for level in levels
        ]
        levels += _levels(axis.take(np.tile(np.arange(len(axis)), len(order))))
        return self._frame(
            {name: v[order].ravel() for name, v in fields.items()}, _joined(levels), attrs
        )

    def curves(self, fields: Fields, axis: pd.Index, attrs: Mapping[str, str]) -> Any:
        if self.is_series or self.keys:
            frame = self.tidy(fields, axis, attrs)
            return frame if len(fields) > 1 else frame[next(iter(fields))]
        parts = {name: pd.DataFrame(v.T, axis, self.variables) for name, v in fields.items()}
        frame = pd.concat(parts, axis=1) if len(parts) > 1 else next(iter(parts.values()))
        frame.attrs = dict(attrs)
        return frame

    def timeline(self, fields: Fields, ahead: bool, attrs: Mapping[str, str]) -> Any:
        grid, order, width = self.grid, self._order(), next(iter(fields.values())).shape[1]
        if not self.keys:
            steps = np.arange(width) + ahead * grid.lengths[0]
            return self.curves(fields, grid.stamps(np.zeros(width, int), steps), attrs)
        groups = order % max(len(grid.lengths), 1)
        rows, points = np.nonzero(np.arange(width) < (grid.lengths[groups, None] + ahead * width))
        when = grid.stamps(groups[rows], points + ahead * grid.lengths[groups[rows]])
        index = _joined([*(level.take(rows) for level in self._labels(order)), when])
        return self._frame(
            {name: v[order[rows], points] for name, v in fields.items()}, index, attrs
        )

    def like_input(self, values: np.ndarray) -> Any:
        grid, original = self.grid, self.original
        groups, steps = (part[grid.row_slots()[self.past_rows :]] for part in grid.steps())
        rows = values.reshape(len(self.values), len(grid.lengths), values.shape[1])[
            :, groups, steps
        ]
        if isinstance(original, pd.Series):
            return pd.Series(rows[0], original.index, name=original.name)
        result = pd.DataFrame(rows.T, original.index, self.variables)
        for place in np.flatnonzero(~self.is_value):
            result.insert(
                int(place),
                original.columns[place],
                original.iloc[:, place].array,
                allow_duplicates=True,
            )
        return result

    def _future_values(self, frame: pd.DataFrame, h: int) -> np.ndarray:
        names = [key.name for key in self.keys]
        if not names or not any(name in frame or name in frame.index.names for name in names):
            if not names:
                return super()._future_values(frame, h)
            if len(frame) != h:
                raise DataError(
                    f"The future exog needs h={h} rows, or the keys {checks.listing(names)} and "
                    f"{h} rows a group."
                )
            return self._future_columns(frame)[None]
        groups = pd.MultiIndex.from_arrays(self.keys).get_indexer(
            pd.MultiIndex.from_arrays([layout.lookup(frame, name, "by") for name in names])
        )
        frame, groups = frame[groups >= 0], groups[groups >= 0]
        for group in np.flatnonzero(np.bincount(groups, minlength=len(self.keys[0])) != h):
            raise DataError(f"The future exog needs h={h} rows{self._describe(int(group))}.")
        timed = self.grid.name in frame or (
            self.grid.name is not None and self.grid.name in frame.index.names
        )
        when = layout.lookup(frame, self.grid.name, "time") if timed else pd.RangeIndex(len(frame))
        order = np.lexsort([pd.factorize(when, sort=True)[0], groups])
        return (
            self._future_columns(frame)[:, order]
            .reshape(len(self.exog_names), -1, h)
            .swapaxes(0, 1)
        )


@functools.lru_cache(maxsize=64)
def _field_index(names: tuple[str, ...]) -> pd.Index:
    """Building an index of text costs as much as a local Whittle fit."""
    return pd.Index(names)
