import numpy as np
import pandas as pd
import pytest

from tenaxlib.design_table.storms import intensity_formula

MINUTES = np.array([5.0, 10, 30, 60, 180, 1440])


def test_the_coefficients_of_an_exact_curve_come_back():
    truth = {2: (812.3, 7.25, 0.781), 50: (1190.0, 0.0, 0.65), 100: (5310.9, 31.5, 1.02)}
    depths = {key: a / (MINUTES + b) ** c * MINUTES / 60 for key, (a, b, c) in truth.items()}
    found = intensity_formula(pd.DataFrame(depths, MINUTES))
    np.testing.assert_allclose(found[["a", "b", "c"]], list(truth.values()), rtol=1e-3)
    assert (found["worst_error"] < 1e-3).all()


def test_the_worst_error_is_that_of_the_printed_coefficients():
    depths = np.array([9.0, 17, 21, 38, 41, 90])
    a, b, c, worst = intensity_formula(pd.DataFrame({10: depths}, MINUTES)).loc[10]
    errors = a / (MINUTES + b) ** c * MINUTES / 60 / depths - 1
    assert worst == pytest.approx(max(abs(errors))) and worst > 0.1


def test_two_durations_cannot_give_three_coefficients():
    assert intensity_formula(pd.DataFrame({10: [20, 30]}, [60, 120])).isna().all(axis=None)
