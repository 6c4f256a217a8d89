"""Where SymPy is not asked to simplify, it would have changed nothing."""

from itertools import combinations

import pytest
import sympy as sp

from rejsamp_widgets.symbolic.building import may_simplify

x = sp.Symbol("x", real=True)
TERMS = [x, -(x**2) / 2, abs(x - 1), sp.sqrt(x), sp.exp(x), sp.sin(x), sp.pi * x, 2 * sp.log(x)]
TERMS += [sp.S.One, sp.Rational(-3, 7), sp.E, sp.log(2), sp.Float(0.5), sp.pi * sp.I, -sp.oo]


@pytest.mark.parametrize("function", [sp.exp, sp.log])
def test_a_sum_that_is_left_alone_is_as_sympy_would_leave_it(function):
    sums = [sp.Add(*terms) for count in (1, 2, 3) for terms in combinations(TERMS, count)]
    plain = [it for it in sums if not may_simplify(it)]
    assert len(plain) > 100
    assert [it for it in plain if function(it) != function(it, evaluate=False)] == []
