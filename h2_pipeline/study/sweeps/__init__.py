"""Many variants of a scenario at once: sweeps, and stress tests of a pipeline schedule."""
