"""Solver settings for the stages. They change only the speed.

These programs are small and their relaxations close, so plain branching beats most of a solver's machinery.
Where it does not, the node limit hands the problem on to a solve with the solver's defaults.
"""

from typing import Any

from h2_pipeline.planning.backends import scip_without_heuristics

_SCIP_PLAIN = {
    "presolving/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "misc/usesymmetry": 0,
    "separating/maxrounds": 0,
    "separating/maxroundsroot": 0,
    "propagating/maxrounds": 0,
    "propagating/maxroundsroot": 0,
    "conflict/enable": False,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 10,
    "branching/relpscost/initcand": 8,
    "branching/relpscost/maxlookahead": 3,
    "heuristics/pscostdiving/freq": 10,
    "heuristics/pscostdiving/freqofs": 0,
    "nodeselection/childsel": "l",
    "limits/nodes": 5000,
}
_SCIP_ROUNDING = {
    "separating/maxroundsroot": 5,
    "heuristics/rens/freq": 0,
    "heuristics/rounding/freq": 1,
}
_HIGHS_PLAIN = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 1,
    "mip_max_nodes": 5000,
}


def options_for_relaxations(solver: str) -> dict[str, Any]:
    return scip_without_heuristics() | _SCIP_PLAIN if solver == "scip" else _HIGHS_PLAIN


def options_for_whole_trucks(solver: str) -> dict[str, Any]:
    return options_for_relaxations(solver) | _SCIP_ROUNDING if solver == "scip" else {}
