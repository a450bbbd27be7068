"""The sets of events that the search proposes, and their priors."""

import numpy as np
import pytest
import scipy.integrate
import scipy.special
import scipy.stats

from lrdframe.estimators.default import events
from lrdframe.estimators.default.structure import Event
from lrdframe.kernels.statespace.events import OUTLIER, SHIFT
from tests.estimators.default.support import FREE, simulated, step, whitened

N = 400


def eventful():
    y = simulated(N, 0.1) + 6 * step(N, 100) - 6 * step(N, 280)
    y[[40, 200]] += 15, -15
    y[[10, 150, 259]] = np.nan
    return y


def places(found):
    return {event[:2] for event in found.events}


def test_the_search_finds_each_event_under_a_model_that_has_swallowed_them():
    best = events.search(whitened(eventful(), 0.6), FREE, None).best
    assert places(best) == {(SHIFT, 100), (SHIFT, 280), (OUTLIER, 40), (OUTLIER, 200)}
    assert best.model.d < 0.35


@pytest.mark.parametrize(("option", "left"), [("shifts", OUTLIER), ("outliers", SHIFT)])
def test_a_kind_that_is_ruled_out_is_in_no_set(option, left):
    search = events.search(whitened(eventful(), 0.6), FREE._replace(**{option: False}), None)
    assert {kind for found in search.by_count.values() for kind, _ in places(found)} == {left}


def test_each_count_of_shifts_has_a_set_with_that_many():
    by_count = events.search(whitened(eventful(), 0.6), FREE, None).by_count
    assert {0, 1, 2} <= set(by_count)
    assert all(len(found.shifts) == count for count, found in by_count.items())


def rivals(*heights):
    """Of sets with no shift, one, two and so on, at these log probabilities."""
    shifts = tuple(Event(SHIFT, 10 * k) for k in range(len(heights)))
    by_count = {k: events.Found(shifts[:k], None, height) for k, height in enumerate(heights)}
    return events.Search(by_count, 0.0).rivals()


def test_the_rivals_stand_for_the_whole_mass():
    heights = np.array([1.0, 0.0, 1.0, 1.5, 2.0, 1.5, 1.0, 0.5, -3.0])
    picked = rivals(*heights)
    masses = np.exp([rival.found.log_probability + rival.log_multiple for rival in picked])
    assert len(picked) <= events._MOST_RIVALS
    assert masses.sum() == pytest.approx(np.exp(heights).sum())
    assert [rival.share for rival in picked] == pytest.approx(np.sort(masses / masses.sum())[::-1])


@pytest.mark.parametrize(
    ("heights", "counts"),
    [([0], [0]), ([0, -20], [0]), ([0, -np.inf], [0]), ([0, 1], [1, 0]), ([0, 500], [1])],
)
def test_a_hopeless_side_is_not_sampled(heights, counts):
    assert [len(rival.found.shifts) for rival in rivals(*heights)] == counts


@pytest.mark.parametrize("kind", [OUTLIER, SHIFT])
def test_the_probability_of_an_event_against_an_integral_over_its_size(kind):
    """``weigh`` takes the prior as flat across the likelihood, which costs an outlier a little."""
    event = Event(kind, 150)
    noise = simulated(N, 0.0)
    (by_chance,), (se,) = whitened(noise, 0.0, events=(event,)).coefficients()
    white = whitened(noise + (4.3 * se - by_chance) * event.column(N), 0.0, events=(event,))
    (size,), (se,), (probability,), _ = events.weigh(white)

    prior = scipy.stats.cauchy(scale=events._SIZES[kind] * white.prediction_error)
    likelihood = scipy.stats.norm(size, se).pdf
    grid = size + se * np.linspace(-8, 8, 401)
    factor = scipy.integrate.trapezoid(prior.pdf(grid) * likelihood(grid), grid) / likelihood(0)
    expected = np.log(factor * events._FIRST_ODDS[kind] / N)
    assert scipy.special.logit(probability) == pytest.approx(expected, abs=0.1)


def test_the_prior_of_a_set_is_a_gamma_mixture_of_rates_in_any_order():
    found = (Event(SHIFT, 100, 0.7), Event(OUTLIER, 40), Event(SHIFT, 280), Event(OUTLIER, 200))
    white = whitened(eventful(), 0.1, events=found)
    weighed = events.weigh(white)

    kinds = [event.kind for event in found]
    scale = np.hypot(events._SIZES[kinds] * white.prediction_error, weighed.se)
    sizes = scipy.stats.cauchy.logpdf(weighed.size, scale=scale).sum()
    # The second moment of each gamma law gives the odds of two events at given dates.
    dates = sum(np.log(scipy.stats.gamma(shape).moment(2) / N**2) for shape in events._FIRST_ODDS)
    assert weighed.log_prior == pytest.approx(sizes + dates + 0.7)
    reordered = events.weigh(whitened(eventful(), 0.1, events=found[::-1]))
    assert reordered.log_prior == pytest.approx(weighed.log_prior)
    assert events.weigh(whitened(eventful(), 0.1)).log_prior == 0
