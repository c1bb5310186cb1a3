"""Rotations and reflections stay orthogonal at the ends of the range of floats."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from nag_e04.linalg.householder import triangularise
from nag_e04.linalg.rotations import rotation

FLOATS = st.floats(-1e300, 1e300)


@given(FLOATS, FLOATS)
@example(5e-324, 5e-324)
@example(1e-280, -1e100)
def test_a_rotation_is_orthogonal_and_clears_its_element(x, y):
    c, s, r = rotation(x, y)
    assert c * c + s * s == pytest.approx(1, abs=1e-15)
    assert s != 0 or c == 1
    assert (c * x - s * y, s * x + c * y) == pytest.approx((0, r), abs=1e-15 * abs(r) + 2e-290)


@pytest.mark.parametrize("size", [5e-324, 1e-200, 1.0, 1e200])
def test_a_reflection_keeps_the_length_of_other_columns(size):
    a = np.array([[size, 3.0], [size, 4.0]], order="F")
    with np.errstate(all="ignore"):
        triangularise(a, 2, np.empty(0))
    assert (a[1, 0], np.linalg.norm(a[:, 1])) == (0, pytest.approx(5))
