import pytest

from tabspec import SpecError
from tabspec.spec.yaml_text import dump_yaml, flow_yaml, parse_yaml, read_yaml


@pytest.mark.parametrize(
    "text", ["NO", "on", "off", "yes", "010", "007.5", "0x1F", "1_000", "12:30", "2024-01-31", ".inf"]
)
def test_lookalikes_stay_text(text):
    assert parse_yaml(f"key: {text}").value == {"key": text}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e3", 1000.0),
        ("-2", -2),
        (".5", 0.5),
        ("0", 0),
        ("true", True),
        ("null", None),
        ("'1'", "1"),
        ("!!str 1", "1"),
    ],
)
def test_numbers_booleans_and_null(text, value):
    read = parse_yaml(f"key: {text}").value["key"]
    assert (read, type(read)) == (value, type(value))


def test_keys_are_text_and_have_lines():
    document = parse_yaml("a:\n  2020: x\n  true:\n    - p\n    - q\n")
    assert document.value == {"a": {"2020": "x", "true": ["p", "q"]}}
    assert document.origin.line(("a", "true", 1)) == 5


def test_aliases_and_merges_work_in_moderation():
    assert parse_yaml("a: &x {p: 1, q: 2}\nb: {<<: *x, q: 3}").value["b"] == {"p": 1, "q": 3}


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOMB, "aliases"),
        ("a: &a [*a]", "aliases"),
        ("a: " + "[" * 5000 + "]" * 5000, "nested too deeply"),
        ("a: !!python/object/apply:os.system [ls]", "s.yaml:1: a spec takes no tags"),
        ("a: 1\nb:\n\tc: 2", "s.yaml:3: .*spaces, not tabs"),
        ("a: [1, 2\nb: 3", "s.yaml:1: .*brackets"),
        ("```yaml\na: 1\n```", "s.yaml:1: .*Remove the ``` lines"),
        ("a:\u00a01\nb: 2", "s.yaml:1: .*no-break space"),
        ("a: 1\n---\nb: 2", "one spec"),
        ("a: 1\nb: \x00", "s.yaml:2: has a control character"),
        ("a: 1\npalettes: [#FF0000, #00FF00]", 's.yaml:2: .*quotes: "#FF0000"'),
    ],
    ids=range(11),
)
def test_refused_yaml(text, message):
    with pytest.raises(SpecError, match=message):
        parse_yaml(text, "s.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_files_read_the_same_however_they_were_saved(tmp_path, encoding, end):
    (tmp_path / "s.yaml").write_bytes(f"title: Größe{end}bins: 5{end}".encode(encoding))
    document = read_yaml(tmp_path / "s.yaml")
    assert document.value == {"title": "Größe", "bins": 5}
    assert document.origin.line(("bins",)) == 2


def test_a_legacy_code_page_is_not_guessed(tmp_path):
    (tmp_path / "s.yaml").write_bytes("bins: 5\ntitle: Größe\n".encode("cp1252"))
    with pytest.raises(SpecError, match=r"s.yaml:2: .*Save the spec as UTF-8"):
        read_yaml(tmp_path / "s.yaml")


def test_what_is_dumped_reads_back():
    values = {
        "a": ["1e3", "NO", "010", "null", "", "#FFF", "x: y", "\x07", 1e-7, 1e21, None],
        "b": {"1": True},
        "c": "a\nb",
    }
    document = parse_yaml(dump_yaml(values))
    assert (document.value, document.mistakes) == (values, [])


def test_what_cannot_be_seen_is_written_as_an_escape():
    values = {"a\u202eb": ["no\xa0break", "two\nlines", "\U000e0041", "Ελληνικά"], "title": "bell\x07"}
    for text in (dump_yaml(values), flow_yaml(values)):
        assert text.replace("\n", "").isprintable() and "Ελληνικά" in text
        assert parse_yaml(text).value == values


def test_a_lone_exclamation_mark_is_not_dropped():
    with pytest.raises(SpecError, match=r"s\.yaml:1: .*starts with ! in quotes"):
        parse_yaml("filter: ! is_missing(x)", "s.yaml")
