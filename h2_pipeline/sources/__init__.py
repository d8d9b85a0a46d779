"""A file as a publisher or a person saved it -> a tidy table."""

from h2_pipeline.sources.tidy import *  # noqa: F403
