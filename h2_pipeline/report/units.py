"""Dollars and kg, as a scenario's `display` wants them shown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from h2_pipeline.report.wording import MINUS, NO_VALUE, figure

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_SIGNS = {"USD": "$", "EUR": "\N{EURO SIGN}", "GBP": "\N{POUND SIGN}"}
_KG_IN = {"kg": 1, "t": 1e3, "kt": 1e6, "Mt": 1e9}
_MULTIPLES = {"": 1, " thousand": 1e3, " million": 1e6, " billion": 1e9}


@dataclass(frozen=True)
class Unit:
    name: str
    size: float  # in kg or in $


@dataclass(frozen=True)
class Units:
    """Every method takes dollars, kg, or dollars a kg."""

    currency: str = "USD"
    per_usd: float = 1.0
    base_mass: str = "kg"  # what a price is for, and the least unit of an amount

    @property
    def sign(self) -> str:
        return _SIGNS.get(self.currency, self.currency)

    @property
    def kg(self) -> float:
        return _KG_IN[self.base_mass]

    @property
    def price_scale(self) -> float:
        return self.per_usd * self.kg

    @property
    def price_name(self) -> str:
        return f"{self.sign} per {self.base_mass}"

    @property
    def mass_units(self) -> list[Unit]:
        return [Unit(name, kg) for name, kg in _KG_IN.items() if kg >= self.kg]

    def mass_unit(self, kg: float) -> Unit:
        return _unit_for(kg, self.mass_units)

    def money_unit(self, usd: float) -> Unit:
        return _unit_for(usd, [Unit(self.sign + name, n / self.per_usd) for name, n in _MULTIPLES.items()])

    def mass(self, kg: float) -> str:
        unit = self.mass_unit(kg)
        return f"{figure(kg / unit.size)} {unit.name}"

    def money(self, usd: float) -> str:
        unit, amount = self.money_unit(usd), abs(usd) * self.per_usd
        rounded = figure(abs(usd) / unit.size) + unit.name.removeprefix(self.sign)
        return self._signed(f"{amount:,.0f}" if amount < 999_500 else rounded, negative=usd < 0)

    def price(self, usd_per_kg: float) -> str:
        if not math.isfinite(usd_per_kg):
            return NO_VALUE
        return self._signed(
            f"{abs(usd_per_kg) * self.price_scale:,.{self._places(3)}f}", negative=usd_per_kg < 0
        )

    def change(self, usd_per_kg: float) -> str:
        is_rise = round(usd_per_kg * self.price_scale, self._places(3)) > 0
        return ("+" if is_rise else "") + self.price(usd_per_kg)

    def price_floor(self, usd_per_kg: float) -> str:
        """A lower bound, rounded down so that it stays true."""
        steps = self.price_scale * 10 ** self._places(3)
        return (
            self.price(math.floor(usd_per_kg * steps + 1e-9) / steps)
            if math.isfinite(usd_per_kg)
            else NO_VALUE
        )

    # A table in the terminal has the unit in its heading, in plain letters, and bare numbers below.

    @property
    def price_heading(self) -> str:
        return f"{'$' if self.currency == 'USD' else self.currency}/{self.base_mass}"

    @property
    def millions_heading(self) -> str:
        return "$M" if self.currency == "USD" else f"M {self.currency}"

    def price_cell(self, usd_per_kg: float) -> str:
        return f"{usd_per_kg * self.price_scale:z.{self._places(4)}f}"

    def millions_cell(self, usd: float) -> str:
        return f"{usd * self.per_usd / 1e6:z,.1f}"

    def mass_cell(self, kg: float) -> str:
        """To the kg, so that a small shortage does not pass for none."""
        places = round(math.log10(self.kg)) if 0 < kg < 100 * self.kg else 0
        return f"{kg / self.kg:,.{places}f}"

    def _places(self, of_a_dollar: int) -> int:
        """As fine as that many places of a dollar a kg."""
        return max(0, of_a_dollar - round(math.log10(self.price_scale)))

    def _signed(self, digits: str, *, negative: bool) -> str:
        space = "" if self.currency in _SIGNS else "\N{NO-BREAK SPACE}"
        return f"{MINUS if negative and digits.strip('0.,') else ''}{self.sign}{space}{digits}"


DOLLARS_AND_KG = Units()


def read_units(database: "DuckDBPyConnection") -> dict[str, Units]:
    """Of each scenario that has a `display`."""
    rows = database.execute("SELECT scenario, currency, per_usd, mass FROM displays").fetchall()
    return {scenario: Units(*display) for scenario, *display in rows}


def _unit_for(value: float, units: Sequence[Unit]) -> Unit:
    return next((unit for unit in reversed(units) if abs(value) >= unit.size * 0.9995), units[0])
