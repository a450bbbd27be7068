"""Which labels are time stamps, and how text, numbers and parts of dates are read as time."""

from lrdframe.timeaxis.stamps.notices import notices
from lrdframe.timeaxis.stamps.numbers import looks_compact
from lrdframe.timeaxis.stamps.parts import from_parts
from lrdframe.timeaxis.stamps.reading import holds_dates, is_cftime, may_be_caption, read

__all__ = [
    "from_parts",
    "holds_dates",
    "is_cftime",
    "looks_compact",
    "may_be_caption",
    "notices",
    "read",
]
