"""The steps of a study, from a project folder to a published plan, with no Dagster in them."""
