import math

import pytest

from h2_pipeline.report import palette, wording
from h2_pipeline.report.units import DOLLARS_AND_KG
from h2_pipeline_tests.report.pages import DASH, MINUS


@pytest.mark.parametrize(
    ("form", "value", "expected"),
    [
        (DOLLARS_AND_KG.mass, 0, "0 kg"),
        (DOLLARS_AND_KG.mass, 999.4, "999 kg"),
        (DOLLARS_AND_KG.mass, 999.6, "1.00 t"),
        (DOLLARS_AND_KG.mass, 7_436_000_000, "7.44 Mt"),
        (DOLLARS_AND_KG.mass, 2.5e12, "2,500 Mt"),
        (DOLLARS_AND_KG.money, 347_418.4, "$347,418"),
        (DOLLARS_AND_KG.money, 999_700, "$1.00 million"),
        (DOLLARS_AND_KG.money, -4_331_000_000, f"{MINUS}$4.33 billion"),
        (DOLLARS_AND_KG.money, -0.2, "$0"),
        (DOLLARS_AND_KG.price, 2.14025, "$2.140"),
        (DOLLARS_AND_KG.price, -0.0001, "$0.000"),
        (DOLLARS_AND_KG.change, 0.25, "+$0.250"),
        (wording.percent, 1 / 7, "14.3%"),
        (wording.percent, 1.0, "100%"),
        (wording.percent, math.nan, DASH),
    ],
)
def test_numbers_are_rounded_and_carry_their_units(form, value, expected):
    assert form(value) == expected


def test_rounding_never_claims_more_than_is_true():
    assert wording.gap(0.00001) == "0.01%"
    assert wording.gap(0.00101) == "0.11%"
    assert (wording.gap(0.001), wording.gap(0), wording.gap(math.inf)) == ("0.10%", "0.00%", DASH)
    assert (DOLLARS_AND_KG.price_floor(1.2499), DOLLARS_AND_KG.price_floor(1.998)) == ("$1.249", "$1.998")
    assert (wording.percent(1e-6), wording.percent(0.9999)) == ("<0.1%", ">99.9%")


def test_a_long_list_says_how_many_it_leaves_out():
    assert [wording.listing(names) for names in ("A", "AB", "ABCDEFG")] == [
        "A",
        "A and B",
        "A, B, C and 4 more",
    ]


def test_every_mode_has_its_own_look_however_many_there_are():
    styles = palette.mode_styles([f"truck {number:02}" for number in range(30)], used={"truck 29"})
    assert len({(style.colour, style.hatch) for style in styles.values()}) == 31
    assert len({(style.colour, style.dash) for style in styles.values()}) == 31
    assert not styles["truck 29"].hatch


def test_a_mode_keeps_its_colour_whichever_others_are_shown():
    modes = ["liquid_truck", "lohc_trailer", "tube_trailer", "barge"]
    together = palette.mode_styles(modes, used=modes)
    assert len({style.colour for style in together.values()}) == 5
    for mode in modes:
        assert palette.mode_styles([mode], used=())[mode] == together[mode]
