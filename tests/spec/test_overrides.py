import pytest

from tabspec.spec.overrides import parse_setting


@pytest.mark.parametrize(
    ("text", "path", "value"),
    [
        ("bins=200", ("bins",), 200),
        ("zoom=[0, 5]", ("zoom",), [0, 5]),
        ("scales={a: log}", ("scales",), {"a": "log"}),
        ("scales.Sepal.Length=log", ("scales", "Sepal.Length"), "log"),
        ("derive.size.n=4", ("derive", "size", "n"), 4),
        ("filter=a == 1", ("filter",), "a == 1"),
        ("filter=`a b` > 1", ("filter",), "`a b` > 1"),
        ("filter='a > 1'", ("filter",), "a > 1"),
        ("filter=null", ("filter",), None),
        ("title=Prices: part #2", ("title",), "Prices: part #2"),
        ("missing_color=#00FF00", ("missing_color",), "#00FF00"),
        ("data.decimal=,", ("data", "decimal"), ","),
        ("data.separator=|", ("data", "separator"), "|"),
        ("data.date_format=%d/%m/%Y", ("data", "date_format"), "%d/%m/%Y"),
    ],
)
def test_a_setting_is_yaml_but_text_needs_no_second_quotes(text, path, value):
    assert parse_setting(text) == (path, value)
