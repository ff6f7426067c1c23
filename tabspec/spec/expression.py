"""The syntax of filters and derived columns: a small part of Python's, parsed and never run."""

import ast
import copy
import keyword
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field

from tabspec.errors import SpecError, quote, suggest

FUNCTIONS = {
    **dict.fromkeys(["is_missing", "abs", "sqrt", "exp", "log", "log2", "log10", "floor", "ceil"], (1, 1)),
    "round": (1, 2),
    "min": (2, 20),
    "max": (2, 20),
}
"""The least and the most arguments of each."""

_MAX_LENGTH = 100_000
_MAX_DEPTH = 60
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow)
_TEXT_OR_NAME = re.compile(r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`((?:[^`]|``)*)`|\s*\n\s*""")
_ALLOWED = (
    "An expression has columns, literals, arithmetic, comparisons, and, or, not, in [...], if-else and functions."
)
_OTHER_LANGUAGES = {
    r"%in%": "Write `in [...]` for %in%.",
    r"\bis\.na\b|\.isna\b|\.isnull\b|\bis\s+(not\s+)?(None|null|NULL)\b|\bNone\b": "Test with is_missing(x).",
    r"&": "Write `and` for &.",
    r"\|": "Write `or` for |.",
    r"\^": "Write ** for a power.",
    r"~|!(?!=)": "Write `not` for ! and ~.",
    r"<>": "Write != for <>.",
    r"(?<![=!<>])=(?!=)": "Compare with ==.",
    r"\b(AND|OR|NOT|IN)\b": "Write and, or, not and in in lower case.",
    r"[“”‘’]": "Use straight quotes.",
    r"\b(\d{4}([-/])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4})(?!\d)": 'Put a date in quotes, as in "2024-01-31".',
    r"(?<![\w.])0\d": 'Put a code with a leading zero in quotes, as in "01".',
}


@dataclass(frozen=True)
class Expression:
    text: str
    tree: ast.expr = field(compare=False, repr=False)
    """Its Name nodes are columns, except as the function of a Call."""

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(node.id for node in _column_nodes(self.tree)))

    @property
    def is_arithmetic(self) -> bool:
        """Whether it gives a number, whatever its columns hold."""
        match self.tree:
            case ast.Call(func=ast.Name(id=name)):
                return name != "is_missing"
            case ast.BinOp() | ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return True
        return False

    def renamed(self, names: Mapping[str, str]) -> "Expression":
        tree = copy.deepcopy(self.tree)
        for node in _column_nodes(tree):
            node.id = names[node.id]
        return Expression(self.text, tree)


def parse_expression(text: str) -> Expression:
    if len(text) > _MAX_LENGTH:
        raise SpecError(f"the expression is longer than {_MAX_LENGTH:,} characters.")
    quoted: dict[str, str] = {}
    stem = "_" * (max(map(len, re.findall("_+", text)), default=0) + 1)

    def stand_in(found: re.Match[str]) -> str:
        if found[1] is None:
            return " " if found[0].isspace() else found[0]
        quoted[name := f"{stem}{len(quoted)}"] = found[1].replace("``", "`")
        return f" {name} "

    source = _TEXT_OR_NAME.sub(stand_in, text).strip()
    bare = _TEXT_OR_NAME.sub(" ", text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python's own remarks on escapes are not about a spec.
            tree = ast.parse(source, mode="eval").body
        tree = _Checker(quoted).checked(tree, 0)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        hint = _syntax_hint(bare) or _keyword(bare) or "Put a column name with spaces or signs in `backticks`."
        raise SpecError(f"cannot read {quote(text)}. {hint}") from None
    except _NotAllowed as error:
        part = re.sub(rf"{stem}\d+", lambda found: f"`{quoted.get(found[0])}`", ast.unparse(error.node))
        raise SpecError(f"{quote(part)} is not allowed. {_syntax_hint(bare) or error.hint}") from None
    return Expression(text.strip(), tree)


def after_filter(applied: str, own: Expression | None) -> Expression:
    """A filter whose text begins with one that has been applied already. Only `own` is left to be worked out."""
    if own is None:
        return Expression(applied, ast.Constant(True))
    texts = (f"({text})" if re.search(r"\s(or|if)\s", text) else text for text in (applied, own.text))
    return Expression(" and ".join(texts), own.tree)


def both(first: str | None, second: str) -> str:
    """The text of a condition that holds where two others do."""
    if first is None:
        return second
    binds_loosely = re.search(r"\b(or|if)\b", _TEXT_OR_NAME.sub(" ", second))
    return f"({_without_comment(first)}) and " + (f"({_without_comment(second)})" if binds_loosely else second)


def _without_comment(text: str) -> str:
    """A comment would swallow whatever is put after it."""
    start = _TEXT_OR_NAME.sub(lambda found: " " * len(found[0]), text).find("#")
    return (text if start < 0 else text[:start]).strip()


def spell_column(name: str) -> str:
    """A column's name as an expression has to write it."""
    plain = name.isidentifier() and name.isascii() and not keyword.iskeyword(name) and _truth(name) is None
    return name if plain else "`" + name.replace("`", "``") + "`"


def _syntax_hint(bare: str) -> str | None:
    return next((hint for pattern, hint in _OTHER_LANGUAGES.items() if re.search(pattern, bare)), None)


def _keyword(bare: str) -> str | None:
    ours = {"and", "or", "not", "in", "if", "else", "True", "False"}
    word = next((word for word in re.findall(r"\w+", bare) if keyword.iskeyword(word) and word not in ours), None)
    return word and f"If {word} is a column, put it in backticks: `{word}`."


def _truth(name: str) -> bool | None:
    return {"true": True, "TRUE": True, "false": False, "FALSE": False}.get(name)


def _column_nodes(tree: ast.expr) -> list[ast.Name]:
    functions = {id(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)}
    return [node for node in ast.walk(tree) if isinstance(node, ast.Name) and id(node) not in functions]


class _NotAllowed(Exception):
    def __init__(self, node: ast.expr, hint: str = _ALLOWED) -> None:
        self.node, self.hint = node, hint


@dataclass(frozen=True)
class _Checker:
    """Builds a new tree from the forms that are allowed, so nothing else can be in it."""

    quoted: Mapping[str, str]

    def checked(self, node: ast.expr, depth: int) -> ast.expr:
        if depth > _MAX_DEPTH:
            raise SpecError("the expression is nested too deeply. Derive a column for a part of it.")

        def inner(child: ast.expr) -> ast.expr:
            return self.checked(child, depth + 1)

        match node:
            case ast.Constant(value=int() as value) if abs(value) >= 2**64:
                raise SpecError("the expression has an integer beyond 64 bits. Write it like 1e20.")
            case ast.Constant(value=str() | int() | float()):
                return node
            case ast.Name(id=name):
                truth = _truth(name)
                return ast.Name(self.quoted.get(name, name)) if truth is None else ast.Constant(truth)
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float() as value)):
                return inner(ast.Constant(-value))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() | ast.Not()):
                return ast.UnaryOp(node.op, inner(node.operand))
            case ast.BinOp() if isinstance(node.op, _ARITHMETIC):
                return ast.BinOp(inner(node.left), node.op, inner(node.right))
            case ast.BoolOp():
                return ast.BoolOp(node.op, [inner(value) for value in node.values])
            case ast.IfExp():
                return ast.IfExp(inner(node.test), inner(node.body), inner(node.orelse))
            case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[ast.List() | ast.Tuple() | ast.Set() as items]):
                literals = [inner(item) for item in items.elts]
                if not all(isinstance(item, ast.Constant) for item in literals):
                    raise _NotAllowed(items, "The list after `in` holds only numbers and quoted text.")
                return ast.Compare(inner(node.left), node.ops, [ast.List(literals)])
            case ast.Compare() if not any(isinstance(op, ast.In | ast.NotIn | ast.Is | ast.IsNot) for op in node.ops):
                return ast.Compare(inner(node.left), node.ops, [inner(other) for other in node.comparators])
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                if name not in FUNCTIONS:
                    raise _NotAllowed(node, suggest(name, FUNCTIONS, "functions"))
                least, most = FUNCTIONS[name]
                if not least <= len(node.args) <= most:
                    takes = "one argument" if most == 1 else f"{least} to {most} arguments"
                    raise _NotAllowed(node, f"{name} takes {takes}.")
                return ast.Call(ast.Name(name), [inner(argument) for argument in node.args], [])
            case ast.Attribute(value=ast.Name()):
                raise _NotAllowed(node, "Put a column name with a dot in `backticks`.")
        raise _NotAllowed(node)
