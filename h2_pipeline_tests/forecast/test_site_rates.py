import math
import shutil
from pathlib import Path

import pytest

from h2_pipeline.errors import InputError
from h2_pipeline.forecast import forecast_market
from h2_pipeline.scenario import read_scenario

BASE = Path(__file__).parents[2] / "data_raw" / "scenarios" / "_base.yaml"
SUPPLY = "site,lat,lon,capacity_kg\nPort,29.8,-95.4,9000\n"
DEMAND = "site,lat,lon,demand_kg\nWaco,31.5,-97.1,100\n"


@pytest.fixture
def market(tmp_path):
    def make(keys="", **files):
        shutil.copy(BASE, tmp_path)
        for name, text in ({"supply": SUPPLY, "demand": DEMAND} | files).items():
            (tmp_path / f"{name}.csv").write_text(text)
        (tmp_path / "s.yaml").write_text(
            "extends: _base\nfirst_year: 2030\nlast_year: 2032\n"
            f"supply: {{file: supply.csv}}\ndemand: {{file: demand.csv{keys}}}"
        )
        return forecast_market(read_scenario(tmp_path / "s.yaml"), None)

    return make


def test_files_without_rates_have_none(market):
    made = market()
    assert made.supply.production_usd_per_kg is made.supply.production_co2_kg_per_kg is None
    assert made.demand.station_share is None


def test_a_price_is_linear_between_years_and_nan_where_left_empty(market):
    supply = market(
        supply="site,lat,lon,year,capacity_kg,Cost ($/kg),production_co2_kg_per_kg\n"
        "A,30,-95,2030,9000,1,9\nA,30,-95,2032,9000,2,\nB,31,-95,2030,9000,,\nB,31,-95,2032,9000,,\n"
    ).supply
    assert supply.production_usd_per_kg.loc["A"].tolist() == [1, 1.5, 2]
    assert supply.production_co2_kg_per_kg.loc["A"].tolist() == [9, 9, 9]
    assert all(map(math.isnan, supply.production_usd_per_kg.loc["B"]))


def test_station_shares_of_added_demands_are_averaged_by_kg(market):
    extra = "site,demand_kg,station_share\nWaco,600,0\n"
    demand = market(", scale: 2, extra_file: extra.csv", extra=extra).demand
    assert demand.station_share.loc["Waco"].tolist() == [200 / 800] * 3


def test_a_share_above_one_is_refused(market):
    with pytest.raises(InputError, match="station_share '40' is more than 1"):
        market(demand="site,lat,lon,demand_kg,station_share\nWaco,31.5,-97.1,100,40\n")
