import pytest

from h2_pipeline import limits
from h2_pipeline.errors import InputError
from h2_pipeline.sources.yaml_files import read_yaml, read_yaml_value


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "a.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_yaml(tmp_path / "a.yaml")

    return read


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, newline):
    document = read(f"# note{newline}sites:{newline}\xa0\xa0Doña Ana: 1e6{newline}".encode(encoding))
    assert document.data == {"sites": {"Doña Ana": 1_000_000}}
    assert document.lines["sites", "Doña Ana"] == 3


def test_names_stay_names(read):
    names = ["No", "on", "01001", "0x1F", "2030-13-45", "12:30", "="]
    assert read(f"a: [{', '.join(names)}]").data == {"a": names}
    keys = [*names, "null", "True", "8.50", "1e3"]
    assert list(read("\n".join(f"{key}: 1" for key in keys)).data) == keys


def test_numbers_stay_numbers():
    assert read_yaml_value("{2030: [1e6, 1.5E-3, 1_000, .5, -2, 0, true, null]}") == {
        2030: [1e6, 0.0015, 1000, 0.5, -2, 0, True, None]
    }


def test_each_read_gives_the_file_as_it_is_now(read):
    read("a: [1]").data["a"].append(2)
    assert read("a: [1]").data == {"a": [1]}
    assert read("a: [3]").data == {"a": [3]}


def test_a_merge_key_may_be_overridden(read):
    assert read("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}").data["b"] == {"x": 1, "y": 3}


def test_every_repeated_key_is_reported_with_both_lines(read):
    with pytest.raises(InputError) as error:
        read("a: 1\nb:\n  2030: 1\n  '2030': 2\n'a ': 3")
    assert [(fault.where, fault.cause) for fault in error.value.faults] == [
        ("line 4, b.2030", "repeated key, first given on line 3"),
        ("line 5, a", "repeated key, first given on line 1"),
    ]


def doubling(first, levels):
    return f"a0: &a0 {first}\n" + "\n".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]" for n in range(levels))


REFUSED = {
    "empty": ("", "expected lines of the form"),
    "a list": ("- a", "expected lines of the form"),
    "a tab": ("a:\n\tb: 1", "line 2: not valid YAML: a tab"),
    "a colon in text": ("description: S1: again", "line 1: .*in quotes"),
    "an open bracket": ("a: [1,\nb: 2\nc: 3", "from line 1"),
    "two documents": ("a: 1\n---\nb: 2", "line 2: not valid YAML"),
    "a tag": ("a: !!python/name:os.getcwd ''", "line 1: tags"),
    "a list as a key": ("[a, b]: 1", "a key must be a name"),
    "an unknown alias": ("a: *b", "undefined alias"),
    "an unknown version": ("%YAML 1.7\n---\na: 1", "not valid YAML"),
    "a control character": ("a: \x01", "not valid YAML"),
    "no encoding": (b"a: \x81\x8d", "save it as UTF-8"),
    "a Cyrillic code page": ("a: Одеса".encode("cp1251"), "save it as UTF-8"),
    "mixed encodings": ("a: Doña".encode() + "\nb: Peña".encode("cp1252"), "save it as UTF-8"),
    "an alias in itself": ("a: &a [*a]", "contains itself"),
    "too large": ("#" * (limits.YAML_BYTES + 1), "larger than the limit"),
    "too deep": ("a: " + "[" * 100, "nested deeper"),
    "too deep by aliases": (
        "a: &a " + "[" * 15 + "]" * 15 + "\nb: " + "[" * 9 + "*a" + "]" * 9,
        "nested deeper",
    ),
    "too many by aliases": (doubling("[1, 1, 1]", 17), "expands past"),
    "too much text by aliases": (doubling("x" * 20_000, 12), "expands past"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(read, name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_missing_file_and_a_bad_value_are_input_errors(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_yaml(tmp_path / "none.yaml")
    with pytest.raises(InputError, match="not valid YAML"):
        read_yaml_value("[1, 2")
