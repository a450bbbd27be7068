"""The shortened compiler gives working code, and leaves numba as it found it."""

import gc

import numba
import numpy as np
import pytest
from numba.core import types
from numba.core.errors import TypingError

from lrdframe.kernels.jit import helper, leaf
from lrdframe.kernels.pipeline import Lean


@leaf
def total(x):
    value = 0.0
    for i in range(len(x)):
        value += x[i]
    return value


@helper
def squares(x):
    out = np.empty(len(x))
    for i in range(len(x)):
        out[i] = x[i] * x[i]
    return total(out)


@leaf
def spread(x):
    return squares(x) - total(x) ** 2 / len(x)


@pytest.mark.parametrize("options", [{}, {"pipeline_class": Lean}])
def test_a_callee_that_is_reached_by_two_routes_is_linked(options):
    x = np.array([1.0, 2.0, 6.0])
    assert numba.njit(**options)(lambda x: spread(x) + total(x))(x) == 3 * x.var() + 9


def test_an_operator_keeps_a_signature_for_each_pair_of_types():
    add = numba.njit(pipeline_class=Lean)(lambda a, b: a + b)
    assert [repr(add(*pair)) for pair in [(1, 2), (1, 2.5), (1j, 2)]] == ["3", "3.5", "(2+1j)"]


def test_a_failed_compilation_restores_numba_and_the_collector():
    finder = types.Function.get_call_type
    with pytest.raises(TypingError):
        numba.njit(pipeline_class=Lean)(lambda a: a + "text")(1.0)
    assert types.Function.get_call_type is finder
    assert gc.isenabled()
