"""Importing this module registers ``.lrd`` on dask DataFrames and Series."""

from dask.dataframe.extensions import register_dataframe_accessor, register_series_accessor

from lrdframe.api.lazy import DaskAccessor as _DaskAccessor

__all__: list[str] = []

register_dataframe_accessor("lrd")(_DaskAccessor)
register_series_accessor("lrd")(_DaskAccessor)
