"""Where a report or an export goes, and where it must not."""

from pathlib import Path

from h2_pipeline.errors import Fault, InputError

# The usual place under `warehouse/`, and the endings that a file may have; a folder has none.
_FORMATS = {
    "html": ("report.html", (".html", ".htm")),
    "xlsx": ("exports/h2.xlsx", (".xlsx",)),
    "geojson": ("exports/network.geojson", (".geojson", ".json")),
    "csv": ("exports/csv", ()),
    "parquet": ("exports/parquet", ()),
}
_KEPT = ("data_raw", "warehouse/solves", "warehouse/tables")


def destination(root: Path, file_format: str, asked: Path | None = None) -> Path:
    """The absolute path to write in the project at `root`. A slip must not overwrite inputs or the record."""
    usual, endings = _FORMATS[file_format]
    path = (root / "warehouse" / usual if asked is None else asked.expanduser()).absolute()
    if endings and path.is_dir():
        path /= Path(usual).name
    for kept in _KEPT:
        if path.resolve().is_relative_to((root / kept).resolve()):
            raise InputError(
                Fault(path, "", f"lies in {kept}/, which holds the project's own data; name another place")
            )
    if endings and path.suffix.lower() not in endings:
        raise InputError(Fault(path, "", f"is not a name for this format; end it with {endings[0]}"))
    if not endings and (path.is_file() or (path.suffix.lower() == f".{file_format}" and not path.is_dir())):
        raise InputError(
            Fault(path, "", f"names a file, but {file_format} takes a file for each table; name a folder")
        )
    if blocking := next((parent for parent in path.parents if parent.is_file()), None):
        raise InputError(Fault(blocking, "", "is a file, so nothing can be written inside it"))
    return path
