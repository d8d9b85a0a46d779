"""Discounting and salvage."""

import numpy as np
import pytest

from h2_pipeline.planning.finance import discount_factors, share_used


def test_the_first_year_is_not_discounted():
    assert discount_factors(rate=0.25, years=3) == pytest.approx([1, 0.8, 0.64])


@pytest.mark.parametrize(
    ("rate", "shares"), [(0.25, [0, 1 / 1.8, 1, 1]), (0, [0, 0.5, 1, 1]), (1e-18, [0, 0.5, 1, 1])]
)
def test_an_asset_is_charged_for_the_discounted_years_that_it_serves(rate, shares):
    assert share_used(rate=rate, years_left=np.arange(4), lifetime_years=np.array(2)) == pytest.approx(shares)
