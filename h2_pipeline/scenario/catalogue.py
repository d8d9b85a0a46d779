"""Which scenarios a folder holds."""

from pathlib import Path

from h2_pipeline.errors import Fault, InputError, suggestion

_SUFFIXES = (".yaml", ".yml")
_IN_FOLDER = "scenario"


def scenario_name(path: Path) -> str:
    return path.parent.name if _has_own_folder(path) else path.stem


def scenario_folder(path: Path) -> Path:
    """The folder in which a scenario finds the others by name."""
    return path.parent.parent if _has_own_folder(path) else path.parent


def scenario_names(folder: Path) -> list[str]:
    """Every scenario that can be run: those whose names do not start with `_`."""
    return [name for name in _files_by_name(folder) if not name.startswith("_")]


def find_scenario(folder: Path, name: str) -> Path:
    """The name is looked up among the files that are there; it never becomes part of a path."""
    files = _files_by_name(folder)
    if name not in files:
        raise InputError(Fault(folder, "", f"there is no scenario {name!r}{suggestion(name, files)}"))
    first, *others = files[name]
    if others:
        cause = f"{others[0].relative_to(folder)} defines the scenario {name!r} too; keep one"
        raise InputError(Fault(first, "", cause))
    return first


def _has_own_folder(path: Path) -> bool:
    return path.stem == _IN_FOLDER and path.parent.name != "scenarios"


def _files_by_name(folder: Path) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    for path in sorted([*folder.glob("*"), *folder.glob(f"*/{_IN_FOLDER}.*")]):
        name = path.stem if path.parent == folder else path.parent.name
        if path.suffix.lower() in _SUFFIXES and path.is_file() and not name.startswith((".", "~")):
            found.setdefault(name, []).append(path)
    return dict(sorted(found.items()))
