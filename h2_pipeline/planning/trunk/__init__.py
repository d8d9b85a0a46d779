"""How a trunk network is searched: annealing finds the plans, and cuts prove how good they are."""

from h2_pipeline.planning.trunk.stages import search_trunk

__all__ = ["search_trunk"]
