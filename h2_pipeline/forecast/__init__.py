"""Population history -> population and demand by year."""

from h2_pipeline.forecast.sites import Market, Sites

__all__ = ["Market", "Sites"]
