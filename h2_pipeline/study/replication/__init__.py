"""Answer each of the paper's claims under each variant of its five scenarios."""

from h2_pipeline.study.replication.table import ready_scenarios, replicate

__all__ = ["ready_scenarios", "replicate"]
