"""Any calendar, in any spelling and order, gives the clean grid or a refusal."""

import numpy as np
import pandas as pd
from hypothesis import event, given, settings
from hypothesis import strategies as st

from lrdframe import TimeAxisError
from lrdframe.timeaxis import stamps
from lrdframe.timeaxis.grid import Grid
from tests.timeaxis.spelled import BY_FREQ

DAYS = pd.date_range("1880", "2024-12-31")
CALENDARS = {
    freq: pd.date_range("1880", "2024-12-31", freq=freq) for freq in BY_FREQ.keys() - {"h"}
}
CALENDARS |= {
    "h": pd.date_range("1998", "2002", freq="h"),
    "dekads": DAYS[DAYS.day.isin([1, 11, 21])],
    "composites": DAYS[DAYS.day_of_year % 16 == 1],
}


@st.composite
def series(draw):
    """Dates with rows absent, oldest or newest first, and a way to write them."""
    freq = draw(st.sampled_from(sorted(CALENDARS)))
    spellings = BY_FREQ.get(freq, BY_FREQ["ME"])
    spelling = draw(st.sampled_from(sorted(spellings)))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))

    calendar = CALENDARS[freq]
    size = rng.integers(20, min(len(calendar), 500))
    start = rng.integers(len(calendar) - size)
    kept = rng.random(size) >= draw(st.sampled_from([0.0, 0.02, 0.2]))
    hole = rng.integers(size)
    kept[hole : hole + rng.integers(size // 5)] = False
    days = calendar[start : start + size][kept][:: draw(st.sampled_from([1, -1]))]
    return days, spellings[spelling](days)


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(series())
def test_the_clean_grid_or_a_refusal(case):
    """Every estimate sees only the slots of the rows, so equal slots give equal numbers."""
    days, labels = case
    try:
        got = Grid(labels, named=True)
        clean = Grid(days, named=True)
    except TimeAxisError as error:
        event(f"refused: {str(error)[:12]}")
        return
    assert got.spacing is not None
    if "A century earlier" in "".join(stamps.notices(labels, got.labels)):
        return  # such dates are also right as they were read, so they draw a warning
    np.testing.assert_array_equal(got.row_slots(), clean.row_slots())
