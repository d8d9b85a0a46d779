"""Rewrites docs/reference/tables.md: `python -m h2_pipeline_tests.store.manual`."""

from pathlib import Path

from h2_pipeline.store import TABLES, VIEWS

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "tables.md"
_MARK = "<!-- The rest is generated from the declarations: python -m h2_pipeline_tests.store.manual -->\n"


def current_page():
    lines = ["", "## Views"]
    for view in VIEWS.values():
        lines += _section(view, view.description)
    lines += ["", "## Tables"]
    for table in TABLES.values():
        key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
        lines += _section(table, table.description + key)
        if table.further_columns:
            lines.append(f"| further columns | | {table.further_columns} |")
    return PAGE.read_text("utf-8").partition(_MARK)[0] + _MARK + "\n".join(lines) + "\n"


def _section(declared, text):
    rows = [f"| `{c.name}` | {c.type} | {c.description.replace('|', '&#124;')} |" for c in declared.columns]
    return ["", f"### `{declared.name}`", "", text, "", "| Column | Type | Meaning |", "|---|---|---|", *rows]


if __name__ == "__main__":
    PAGE.write_text(current_page(), "utf-8")
