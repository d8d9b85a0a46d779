"""The manual's page on the warehouse is true."""

import re

from h2_pipeline_tests.audit import chain
from h2_pipeline_tests.store.manual import PAGE, current_page
from h2_pipeline_tests.store.plans import commit, publish


def test_the_page_lists_the_tables_as_declared():
    assert PAGE.read_text("utf-8") == current_page(), "run python -m h2_pipeline_tests.store.manual"


def test_every_example_query_finds_rows(warehouse):
    commit(warehouse, "S1", facilities=chain.plan().facilities)
    publish(warehouse)
    examples = re.findall(
        r"```sql\n(.*?)```", (PAGE.parents[1] / "warehouse.md").read_text("utf-8"), re.DOTALL
    )
    assert examples
    with warehouse.connect() as connection:
        for example in examples:
            assert connection.execute(example).fetchall(), example
