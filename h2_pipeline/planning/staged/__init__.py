"""Direct and hub networks: small relaxations first, which nearly always prove the gap."""

from h2_pipeline.planning.staged.stages import search_in_stages

__all__ = ["search_in_stages"]
