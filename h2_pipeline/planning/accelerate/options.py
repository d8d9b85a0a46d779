"""Solver settings, by solver. They change only the speed."""

from h2_pipeline.planning.solve.backends import scip_without_heuristics

_HEURISTICS = "rins", "rens", "root_reduced_cost", "feasibility_jump"
FOR_A_BOUND = {"highs": {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}}

# For small programs with close relaxations, where plain branching beats most of a solver's machinery.
# Where it does not, the node limit hands the problem on.
PLAIN_BRANCHING: dict[str, dict] = {
    "scip": scip_without_heuristics()
    | {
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
        "limits/nodes": 500,
    },
    "highs": FOR_A_BOUND["highs"]
    | {"mip_allow_restart": False, "mip_pscost_minreliable": 1, "mip_max_nodes": 500},
}
WITH_ROUNDING = {
    "scip": PLAIN_BRANCHING["scip"]
    | {
        "separating/maxroundsroot": 5,
        "heuristics/rens/freq": 0,
        "heuristics/rounding/freq": 1,
        "limits/nodes": 5000,
    }
}

# With a good incumbent, SCIP's own heuristics and long rounds of cuts cost more than they bring.
WITH_INCUMBENT: dict[str, dict] = {
    "scip": scip_without_heuristics()
    | {
        "branching/relpscost/maxreliable": 1,
        "branching/relpscost/inititer": 20,
        "misc/usesymmetry": 0,
        "presolving/maxrestarts": 0,
        "separating/aggregation/freq": -1,
        "separating/maxrounds": 0,
        "separating/maxroundsroot": 3,
    }
}
