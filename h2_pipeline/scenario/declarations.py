"""What the declared sections hold at each path of keys."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from h2_pipeline.scenario.section import Section
from h2_pipeline.scenario.settings import Settings
from h2_pipeline.sources.yaml_files import KeyPath


@dataclass(frozen=True)
class Shape:
    """One section, sections by name (`trucks`), a list of sections (`pipeline.existing`), or a value."""

    kind: Literal["section", "entries", "list", "value"]
    section: type[Section] = Section

    @property
    def keys(self) -> dict[str, FieldInfo]:
        return _keys(self.section) if self.kind == "section" else {}

    @property
    def merges(self) -> bool:
        return self.kind in ("section", "entries")

    def below(self, step: str) -> "Shape":
        if self.kind in ("entries", "list"):
            return Shape("section", self.section)
        return _shape_of(self.keys[step].annotation) if step in self.keys else Shape("value")


@lru_cache(maxsize=4096)
def shape_at(path: KeyPath) -> Shape:
    shape = Shape("section", Settings)
    for step in path:
        shape = shape.below(step)
    return shape


def declared_keys(path: KeyPath = ()) -> Iterator[tuple[KeyPath, FieldInfo]]:
    """Every key below a path, in the order declared, with `*` for the name or place of an entry."""
    shape = shape_at(path)
    if shape.kind in ("entries", "list"):
        yield from declared_keys((*path, "*"))
    for key, field in shape.keys.items():
        yield (*path, key), field
        yield from declared_keys((*path, key))


@cache
def _keys(section: type[Section]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in section.model_fields.items()}


def _shape_of(annotation: Any) -> Shape:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return Shape("section", annotation)
    for inner in map(_shape_of, get_args(annotation)):
        if inner.kind != "value":
            containers: dict[Any, Shape] = {
                dict: Shape("entries", inner.section),
                tuple: Shape("list", inner.section),
            }
            return containers.get(get_origin(annotation), inner)
    return Shape("value")
