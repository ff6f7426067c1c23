import pytest

from tabspec import SpecError
from tabspec.spec.expression import parse_expression, spell_column


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('true')",
        "().__class__.__bases__",
        "a.real",
        "a[0]",
        "(lambda: 1)()",
        "[x for x in a]",
        "f'{a}'",
        "open('file')",
        "eval('1')",
        "(b := 1)",
        "abs(x=a)",
        "abs(*a)",
        "a in b",
        "a in [b]",
        "a @ b",
        "b'bytes' == a",
        "1j",
        "a; b",
        "",
        "a\0",
        "9" * 400,
        "-" * 5000 + "a",
        "(" * 5000 + "a" + ")" * 5000,
        "+".join("a" * 20_000),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_only_the_small_language_is_accepted(text):
    with pytest.raises(SpecError):
        parse_expression(text)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("(a > 1) & (b < 2)", "`and`"),
        ("a %in% c(1, 2)", r"in \[\.\.\.\]"),
        ("is.na(a)", "is_missing"),
        ("a is None", "is_missing"),
        ("class == 'suv'", "backticks: `class`"),
        ("Sepal.Length > 5", "dot in `backticks`"),
        ("net income > 5", "backticks"),
        ("code == 011", "leading zero"),
        ("sqr(a) > 1", 'Did you mean "sqrt"'),
        ("log(a, 2) > 1", "takes one argument"),
    ],
)
def test_habits_from_elsewhere_get_a_hint(text, hint):
    with pytest.raises(SpecError, match=hint):
        parse_expression(text)


@pytest.mark.parametrize("name", ["a", "net income", "a`b", "it's", "class", "true", "µ", "_0", "log", "a\nb", "#"])
def test_any_column_can_be_named(name):
    assert parse_expression(f"log({spell_column(name)}) > 0 and\n z == '`'").columns in ((name, "z"), ("z", name))
