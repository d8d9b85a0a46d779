"""Why demand goes unmet: what stands between a site and hydrogen that nobody needs."""

import numpy as np
import pandas as pd

from h2_pipeline.planning.causes.year import PlanYear, Stock
from h2_pipeline.planning.problem import Problem

NO_SUPPLY = "no supply"
NO_ROUTE = "no route open yet"
PIPE_FULL = "pipe full"
CO2_CEILING = "CO2 ceiling"
CHEAPER_UNSERVED = "cheaper left unserved"
CO2_CAP = "CO2 cap"
NO_PLANT = "no plant open yet"
PLANT_NOT_BUILT = "plant not built"
NO_TERMINAL = "no terminal open yet"
TERMINAL_NOT_BUILT = "terminal not built"
TERMINAL_FULL = "terminal full"
CAUSES = (
    *(NO_SUPPLY, NO_ROUTE, PIPE_FULL, CO2_CEILING, CHEAPER_UNSERVED, CO2_CAP),
    *(NO_PLANT, PLANT_NOT_BUILT, NO_TERMINAL, TERMINAL_NOT_BUILT, TERMINAL_FULL),
)


def explain_shortage(problem: Problem, **tables: pd.DataFrame) -> pd.DataFrame:
    """The year, site, `shortage_kg` and `cause` of every shortage, from the plan's other tables."""
    balances = tables["balances"]
    unmet = balances.loc[balances["shortage_kg"] > 0, ["year", "site", "shortage_kg"]]
    unmet = unmet.sort_values(["year", "site"], ignore_index=True)
    causes = np.empty(len(unmet), dtype=object)
    for year, rows in unmet.groupby("year").indices.items():
        state = PlanYear(problem, int(year), tables)
        causes[rows] = _causes(state)[state.numbers(unmet["site"].iloc[rows])]
    return unmet.assign(cause=pd.Series(causes, dtype="str"))


def _causes(year: PlanYear) -> np.ndarray:
    """By site: the first obstacle whose removal would let spare hydrogen reach it.

    What stands is tried first, then what could have been built by now, then what could not.
    """
    reached = year.reached
    roads = {stock: year.roads(stock) for stock in Stock}
    spare, buildable, candidates = year.spare(), year.plants(Stock.BUILDABLE), year.pipes()
    could_make, anywhere = spare | buildable, [roads[Stock.ANY], candidates]
    last_tests = [
        (NO_ROUTE, reached(could_make, anywhere)),
        (NO_PLANT, reached(year.plants(Stock.TO_COME), anywhere)),
        (NO_SUPPLY, reached(year.produces, anywhere)),
    ]
    if not could_make.any():
        return _first_passed(last_tests)
    (in_service, with_room), clean_spare = year.pipes_in_service(), year.spare(capped=True)
    could_build, could_move = year.pipes(year.could_have_opened()), [roads[Stock.BUILDABLE], in_service]

    def held_back(new: np.ndarray | None) -> list[tuple[str, np.ndarray]]:
        """By a price, a limit on CO2 or a full pipe, if these `new` pipelines may be used too."""
        found = []
        for cause, sources, capped in ((CHEAPER_UNSERVED, clean_spare, True), (CO2_CAP, spare, False)):
            clean = [year.clean_roads(capped=capped), year.clean_pipes(with_room, capped=capped)]
            clean_new = None if new is None else year.clean_pipes(new, capped=capped)
            found.append((cause, reached(sources, clean, clean_new)))
        return [
            *found,
            (CO2_CEILING, reached(spare, [roads[Stock.WITH_ROOM], with_room], new)),
            (PIPE_FULL, reached(spare, [roads[Stock.WITH_ROOM], in_service], new)),
        ]

    tests = [
        *held_back(None),
        (TERMINAL_FULL, reached(spare, [roads[Stock.IN_SERVICE], in_service])),
        *held_back(could_build),
        (TERMINAL_NOT_BUILT, reached(spare, could_move, could_build)),
        (PLANT_NOT_BUILT, reached(year.plants(Stock.BUILDABLE, capped=True), could_move, could_build)),
        (CO2_CAP, reached(buildable, could_move, could_build)),
        (NO_TERMINAL, reached(could_make, [roads[Stock.ANY], in_service], could_build)),
    ]
    return _first_passed(tests + last_tests)


def _first_passed(tests: list[tuple[str, np.ndarray]]) -> np.ndarray:
    return np.select([sites for _, sites in tests], [cause for cause, _ in tests], NO_ROUTE)
