import json

import numpy as np
import pytest

from h2_pipeline.report.geography import Extent
from h2_pipeline.report.outlines import Outlines, backdrop, read_outlines


def covers(rings, x, y):
    """By counting the edges that a ray to the east crosses."""
    for ring in rings:
        (x0, y0), (x1, y1) = ring.T, np.roll(ring, -1, axis=0).T
        across = (y0 > y) != (y1 > y)
        at = x0[across] + (y - y0[across]) * (x1 - x0)[across] / (y1 - y0)[across]
        if (at > x).sum() % 2:
            return True
    return False


@pytest.mark.parametrize(
    ("view", "land", "sea", "has_counties"),
    [
        (Extent(-85, -80, 38, 42), (-83, 40), (-81.8, 41.75), True),  # Ohio and Lake Erie
        (Extent(-160, -154, 18, 23), (-155.5, 19.6), (-158, 19), True),  # Hawaii
        (Extent(-6, 2, 37, 42), (-3.7, 40.4), (1, 38), False),  # Spain
        (Extent(176, 183, -20, -15), (178, -17.8), (182, -19.9), False),  # Fiji
        (Extent(175, 190, 62, 70), (183, 67), (181, 63), True),  # Chukotka, across the antimeridian
        (Extent(-130, -60, 20, 55), (-100, 40), (-90, 25), False),  # the whole US
    ],
)
def test_a_view_has_its_land_and_nothing_outside_it(view, land, sea, has_counties):
    below = backdrop(view, Outlines())
    assert (covers(below.land, *land), covers(below.land, *sea)) == (True, False)
    assert bool(below.districts) == has_counties
    points = np.concatenate(below.land + below.districts)
    assert (points >= (view.west, view.south)).all()
    assert (points <= (view.east, view.north)).all()


def test_own_polygons_come_with_their_licence_and_replace_the_county_of_their_code(tmp_path):
    square = {"type": "Polygon", "coordinates": [[[-83.1, 39.9], [-83, 39.9], [-83, 40], [-83.1, 40]]]}
    (tmp_path / "own.geojson").write_text(json.dumps({"features": [{"id": "39049", "geometry": square}]}))
    (tmp_path / "own.LICENSE.txt").write_text("Ours")
    own = read_outlines(tmp_path / "own.geojson")
    below = backdrop(Extent(-85, -80, 38, 42), own)
    assert (covers(below.districts, -83.05, 39.95), covers(below.districts, -82.9, 40.05)) == (True, False)
    assert below.notices[1:] == ("Ours",)
    assert backdrop(Extent(-40, -39, 30, 31), own).notices == ()  # the open sea
