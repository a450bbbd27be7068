"""The edges at which an estimate gets the status ``at_bound``, and what to do at each."""

from dataclasses import dataclass
from enum import IntEnum

Interval = tuple[float, float]

# Bounds that can move by no more than this are as wide as they usefully go.
_LEAST_WIDENING = 0.01


class Edge(IntEnum):
    """The codes of a job's "_edge". A series that is at several edges gets the highest."""

    none = 0
    ar = 1
    ma = 2
    sar = 3
    sma = 4
    ar_hides_d = 5  # a root at 1 stands in for a d above the method's limit
    ma_hides_d = 6  # or for one below it
    d_low = 7
    d_high = 8
    between_kinds = 9  # of fractional Gaussian noise and Brownian motion
    # Where noise swamps the signal, d is not determined, so its own edge says nothing.
    noise_var = 10
    noise_ratio = 11
    events = 12  # the default found as many shifts as it has room for


@dataclass(frozen=True)
class Search:
    """What the advice at an edge depends on."""

    method: str
    bounds: Interval  # of d in this search
    limits: Interval  # the widest bounds that the user may ask for

    def advice(self, edge: Edge) -> str:
        """The cause of the status, and its remedy."""
        cause, remedy = self._cause_and_remedy(edge)
        return f"{cause}, so the interval does not hold; {remedy}"

    def _cause_and_remedy(self, edge: Edge) -> tuple[str, str]:
        low, high = self.bounds
        lowest, highest = self.limits
        # The default method chooses its own model.
        switch = "use 'kalman' and " if self.method == "auto" else ""
        return {
            Edge.ar: (
                "the AR part (ar1, ...) is at the edge of stationarity",
                f"{switch}pass an order= with fewer AR terms",
            ),
            Edge.ma: (
                "the MA part (ma1, ...) is at the edge of invertibility",
                f"{switch}pass an order= with fewer MA terms",
            ),
            Edge.sar: (
                "the seasonal AR part (sar1, ...) is at the edge of stationarity",
                "the cycle hardly changes, so pass its period as season= too",
            ),
            Edge.sma: (
                "the seasonal MA part (sma1, ...) is at the edge of invertibility",
                "pass a seasonal_order= with fewer MA terms, and season= for a fixed cycle",
            ),
            Edge.between_kinds: (
                "d is at 0.5, where fGn ends with H = 1 and fBm begins with H = 0",
                "neither fits, so use model='arfima', which passes smoothly through 0.5",
            ),
            Edge.ar_hides_d: (
                f"an AR root at 1 stands in for a d above {highest:g}",
                self._above_limit(),
            ),
            Edge.ma_hides_d: (
                f"an MA root at 1 stands in for a d below {lowest:g}",
                self._below_limit(),
            ),
            Edge.d_low: (f"d is against its lower bound of {low:g}", self._go_lower()),
            Edge.d_high: (f"d is against its upper bound of {high:g}", self._go_higher()),
            Edge.noise_var: (
                "noise_var is at its upper edge, where noise hides the signal",
                f"{switch}leave out noise=True",
            ),
            Edge.noise_ratio: (
                "noise_ratio is at its upper edge, where noise hides the signal",
                "use 'lw', which fits no noise",
            ),
            Edge.events: (
                "level shifts filled the room that the search has for events",
                "there are more of them, or they are large innovations; compare shifts=False",
            ),
        }[edge]

    def _go_lower(self) -> str:
        if self.bounds[0] - self.limits[0] > _LEAST_WIDENING:
            return f"pass bounds=({self.limits[0]:g}, {self.bounds[1]:g})"
        return self._below_limit()

    def _go_higher(self) -> str:
        if self.limits[1] - self.bounds[1] > _LEAST_WIDENING:
            return f"pass bounds=({self.bounds[0]:g}, {self.limits[1]:g})"
        return self._above_limit()

    def _below_limit(self) -> str:
        if self.limits[0] > 0:
            return "noise cannot be told from a signal without long memory, so use 'lw'"
        if self.limits[0] > -0.5:  # the running sum might lie above the method's range
            return "use 'kalman', which goes down to -0.5"
        return "the series looks over-differenced, so use its running sum and subtract 1 from d"

    def _above_limit(self) -> str:
        if self.limits[1] < 1:  # the differences might lie below the method's range
            return "use 'kalman' with a constant and its default likelihood, which goes up to 1.5"
        return "use the differences of the series and add 1 to d"
