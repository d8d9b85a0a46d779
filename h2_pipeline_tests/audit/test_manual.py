from pathlib import Path

from h2_pipeline.planning import COST_COMPONENTS
from h2_pipeline.planning.audit import RULES
from h2_pipeline.planning.causes import CAUSES

PAGE = (Path(__file__).parents[2] / "docs" / "model.md").read_text(encoding="utf-8")


def test_the_manual_lists_the_rules_as_they_are():
    assert "\n".join(f"| `{rule}` | {text} |" for rule, text in RULES.items()) in PAGE


def test_the_manual_names_every_cause_and_cost_component():
    assert [name for name in (*CAUSES, *COST_COMPONENTS) if f"`{name}`" not in PAGE] == []
