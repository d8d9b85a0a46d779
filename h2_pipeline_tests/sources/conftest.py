from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

from h2_pipeline.errors import InputError


@pytest.fixture(scope="session")
def shipped():
    return Path(__file__).parents[2] / "data_raw"


@pytest.fixture(scope="session")
def published(shipped):
    folder = shipped.parents[1] / "shared" / "published_files"
    if not folder.is_dir():
        pytest.skip("the publishers' own files are not part of the project")
    return folder


@pytest.fixture
def counties():
    names = {"48001": "Anderson", "48123": "DeWitt", "48141": "El Paso", "48201": "Harris"}
    return pd.DataFrame({"fips": list(names), "county": list(names.values())})


@pytest.fixture
def write(tmp_path):
    """Save text, bytes, or a workbook given as {sheet: rows}, under the test's folder."""

    def write_file(name, content, encoding="utf-8") -> Path:
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, dict):
            with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as workbook:
                for title, rows in content.items():
                    sheet = workbook.add_worksheet(title)
                    for number, row in enumerate(rows):
                        sheet.write_row(number, 0, row)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write_file


@pytest.fixture
def refusal():
    """The message with which a call is refused."""

    def message(read, *arguments) -> str:
        with pytest.raises(InputError) as caught:
            read(*arguments)
        return str(caught.value)

    return message
