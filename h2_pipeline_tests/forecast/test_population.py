from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from h2_pipeline import sources
from h2_pipeline.errors import InputError
from h2_pipeline.forecast import backtest, forecast_population

DATA_RAW = Path(__file__).parents[2] / "data_raw"
STEADY = {2020: 1, 2030: 1}


def observed(**counties):
    rows = [(name, name, *row) for name, years in counties.items() for row in years.items()]
    return pd.DataFrame(rows, columns=["fips", "county", "year", "population"])


def forecast(population, region_of, projected, method="county_trends"):
    """County by year, with `projected` as `{region: {year: population}}`."""
    regions = pd.DataFrame(region_of.items(), columns=["fips", "region_number"])
    rows = [(region, "mid", *row) for region, years in projected.items() for row in years.items()]
    projections = pd.DataFrame(rows, columns=["region_number", "projection", "year", "population"])
    table = forecast_population(population, regions, projections)
    return table[table.method == method].pivot(index="fips", columns="year", values="population")


@pytest.fixture(scope="module")
def texas():
    counties = sources.read_counties(DATA_RAW).table
    population = sources.read_population(DATA_RAW, counties).table
    return (
        population,
        sources.read_regions(DATA_RAW, counties).table,
        sources.read_projections(DATA_RAW).table,
    )


def test_trends_share_out_the_growth_of_their_region():
    population = observed(a={2019: 90, 2020: 100}, b={2019: 200, 2020: 100})
    table = forecast(population, {"a": 1, "b": 1}, {1: {2020: 1000, 2022: 1210}})
    # Alone, a would add 10 a year and b would halve; together they grow 10% a year from 200.
    assert list(table[2021]) == pytest.approx([220 * 110 / 160, 220 * 50 / 160])
    assert list(table[2022]) == pytest.approx([242 * 120 / 145, 242 * 25 / 145])


def test_a_trend_is_the_mean_of_the_last_five_and_the_last_ten_years():
    population = observed(a={2000: 1, 2010: 100, 2015: 100, 2020: 200}, b={2000: 200, 2020: 200})
    table = forecast(population, {"a": 1, "b": 1}, {1: STEADY})
    assert table.at["a", 2030] / table.at["b", 2030] == pytest.approx((200 + 10 * (20 + 10) / 2) / 200)


def test_the_state_rate_is_that_of_all_regions_together():
    population = observed(a={2019: 1, 2020: 10}, b={2020: 70})
    projected = {1: {2020: 100, 2030: 200}, 2: {2020: 300, 2030: 300}}
    assert list(forecast(population, {"a": 1, "b": 2}, projected, "state_rate")[2030]) == pytest.approx(
        [12.5, 87.5]
    )


def test_counties_outside_the_projected_regions_follow_the_state():
    population = observed(a={2020: 10}, no_region={2020: 20}, no_projection={2020: 40})
    table = forecast(population, {"a": 1, "no_projection": 9}, {1: {2020: 100, 2030: 150}})
    assert table[2030].to_dict() == pytest.approx({"a": 15, "no_region": 30, "no_projection": 60})


def test_gaps_are_bridged_and_a_short_record_follows_its_trend_but_is_not_backdated():
    population = observed(gap={2017: 10, 2020: 40}, ends={2017: 10, 2018: 12}, late={2020: 5})
    table = forecast(population, {}, {1: STEADY}).loc[:, :2020]
    assert list(table.loc["gap"]) == pytest.approx([10, 20, 30, 40])
    assert list(table.loc["ends"]) == pytest.approx([10, 12, 14, 16])
    assert table.loc["late"].dropna().to_dict() == {2020: 5}


def test_emptying_counties_stay_finite_and_never_go_below_zero():
    population = observed(a={2019: 1000, 2020: 1}, b={2019: 5, 2020: 0}, c={2019: 0, 2020: 0})
    table = forecast(population, {"a": 1, "b": 1, "c": 2}, {1: STEADY, 2: STEADY})
    assert list(table[2030]) == pytest.approx([1, 0, 0])


def test_the_forecast_ends_with_the_shortest_projection():
    table = forecast(observed(a={2020: 1}), {"a": 1}, {1: STEADY, 2: {2020: 1, 2025: 1}})
    assert table.columns.max() == 2025


def test_projections_that_have_run_out_leave_only_the_observed_years():
    assert list(forecast(observed(a={2031: 1, 2032: 2}), {"a": 1}, {1: STEADY}).columns) == [2031, 2032]


def test_a_projection_must_reach_back_to_the_last_observed_year():
    with pytest.raises(InputError, match="region 1, mid projection: has no population for 2019"):
        forecast(observed(a={2019: 1}), {"a": 1}, {1: STEADY})


def test_empty_inputs_give_empty_tables(texas):
    population, regions, projections = texas
    for table in (
        forecast_population(pd.DataFrame(), regions, projections),
        forecast_population(pd.DataFrame(), regions, pd.DataFrame()),
    ):
        assert table.empty
        assert list(table) == ["fips", "county", "method", "projection", "year", "population"]
    assert backtest(pd.DataFrame()).empty
    assert backtest(population[population.year == 2025]).empty


def test_texas_is_complete_keeps_its_history_and_meets_every_regional_projection(texas):
    population, regions, projections = texas
    table = forecast_population(*texas)
    assert len(table) == 254 * len(range(2010, 2061)) * 2 * 3
    assert (table.population > 0).all()
    history = table.merge(population, on=["fips", "year"])
    assert len(history) == 6 * len(population)
    assert (history.population_x == history.population_y).all()
    keys = ["region_number", "projection", "year"]
    ours = table[table.method == "county_trends"].merge(regions, on="fips").groupby(keys).population.sum()
    ours, theirs = ours.unstack(), projections.set_index(keys).population.unstack()
    growth = theirs[2050] / np.sqrt(theirs[2020] * theirs[2030])
    assert (ours[2050] / ours[2025]).to_dict() == pytest.approx(growth.to_dict())


def test_row_order_changes_nothing(texas):
    shuffled = [table.sample(frac=1, random_state=0) for table in texas]
    pd.testing.assert_frame_equal(
        forecast_population(*shuffled), forecast_population(*texas), check_exact=True
    )


def test_backtest_errors_by_arithmetic():
    population = observed(a={2000: 70, 2003: 100, 2006: 160}, b={2000: 80, 2003: 40, 2006: 40})
    table = backtest(population).set_index("method")
    assert table.weighted_error.to_dict() == pytest.approx(
        {
            "straight_line": (30 + 40) / 200,
            "county_trends": (30 + 20) / 200,
            "state_rate": (200 - 140 * 140 / 150) / 200,
        }
    )
    assert table.at["straight_line", "median_error"] == pytest.approx((30 / 160 + 1) / 2)


def test_backtest_of_texas(texas):
    table = backtest(texas[0])
    errors = table.pivot(index=["fit_last_year", "target_year"], columns="method", values="weighted_error")
    state, line, ours = errors.loc[(2017, 2025), ["state_rate", "straight_line", "county_trends"]]
    assert (round(state, 3), round(line, 3)) == (0.084, 0.054)
    assert ours <= line
    assert errors.county_trends.mean() < errors.straight_line.mean() < errors.state_rate.mean()
    assert set(table.counties) == {254}


def test_backtest_uses_no_later_data(texas):
    # A gap just before the origin would let later years in if it were bridged before the split.
    population = texas[0][(texas[0].year != 2016) | (texas[0].fips != "48201")]
    between = population.year.between(2018, 2024)
    garbled = population.assign(population=population.population.mask(between, population.population * 7))
    honest, other = (
        backtest(table).query("fit_last_year <= 2017 and target_year == 2025")
        for table in (population, garbled)
    )
    assert len(honest) == 15
    pd.testing.assert_frame_equal(honest, other, check_exact=True)
