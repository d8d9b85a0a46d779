import json
import re

import pytest
from jsonschema import Draft7Validator

from h2_pipeline.scenario import json_schema
from h2_pipeline.scenario.declarations import declared_keys
from h2_pipeline.sources.yaml_files import read_yaml, read_yaml_value
from h2_pipeline_tests.problems import CASES
from h2_pipeline_tests.scenario import generated

REWRITE = "run: python -m h2_pipeline_tests.scenario.generated"
SHIPPED = sorted(generated.SCENARIOS.rglob("*.yaml"))


@pytest.fixture(scope="module")
def objections():
    Draft7Validator.check_schema(json_schema())
    validator = Draft7Validator(json_schema())
    return lambda data: [error.message for error in validator.iter_errors(json.loads(json.dumps(data)))]


def test_the_committed_schema_is_current():
    assert json.loads(generated.SCHEMA.read_text(encoding="utf-8")) == json_schema(), REWRITE


def test_the_tables_of_the_manual_are_current():
    assert generated.MANUAL.read_text(encoding="utf-8") == generated.manual_text(), REWRITE


def test_the_examples_of_the_manual_load(write, load, objections):
    manual = (generated.ROOT / "docs" / "scenarios.md").read_text(encoding="utf-8")
    examples = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    assert examples
    for example in examples:
        write("example.yaml", example)
        assert load(parent="example").files[1].name == "example.yaml"
        assert objections(read_yaml_value(example)) == []


def test_every_key_is_described():
    assert [key for key, field in declared_keys() if not field.description] == []


def test_shipped_scenarios_and_reference_cases_validate(objections):
    for path in [*SHIPPED, *CASES.glob("*/scenario.yaml")]:
        assert objections(read_yaml(path).data) == [], path


def test_shipped_scenarios_point_editors_to_the_schema():
    for path in SHIPPED:
        up = "../" * (len(path.relative_to(generated.SCENARIOS).parts) - 1)
        first_line = path.read_text(encoding="utf-8").splitlines()[0]
        assert first_line == f"# yaml-language-server: $schema={up}scenario.schema.json", path


@pytest.mark.parametrize(
    "text",
    [
        "trucks: {tube_trailer: null, liquid_truck: {capex_usd: {2025: 1e5}}}",
        "{hubs: {sites: {North: null, South: {latitude: 30}}}, solver: null}",
        "pipeline: {sizes: {small: null}, forbidden: [[A, 48201]], max_starts_per_year: null}",
        "co2_ceiling_kg_per_site: {A: {2030: 5}, B: null}",
    ],
)
def test_partial_files_validate(objections, text):
    assert objections(read_yaml_value(text)) == []


@pytest.mark.parametrize(
    "text",
    [
        "discount: 0.1",
        "discount_rate: 6.6",
        "detour_factor: 11",
        "trucks: {new: {capex: 1}}",
        "pipeline: {capex_usd_per_km: {soon: 1}}",
        "pipeline: {existing: [{from: A, last_year: 2030}]}",
        "pipeline: {forbidden: [[A, B, C]]}",
        "basis: {discount_rate: guessed}",
    ],
)
def test_mistakes_do_not(objections, text):
    assert objections(read_yaml_value(text))
