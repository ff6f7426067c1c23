"""An expression, translated to array operations over a batch. Types are checked here, before any row is read."""

import ast
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from typing import Any, cast

import numpy as np
import pyarrow as pa

from tabspec.data.model.batch import Array, Batch, Column, Field
from tabspec.data.model.labels import sharing_labels
from tabspec.data.model.table import Bound
from tabspec.data.transform import integers
from tabspec.data.transform.comparisons import COMPARISONS, comparison, membership
from tabspec.data.transform.literals import (
    MIRRORED,
    as_held,
    date_of,
    is_year,
    with_literals,
)
from tabspec.data.transform.terms import (
    FALSE,
    TRUE,
    UNKNOWN,
    Term,
    as_column,
    as_condition,
    as_date,
    as_number,
    constant,
    for_each_row,
    on_one_clock,
)
from tabspec.errors import SpecError
from tabspec.spec.expression import Expression

_ARITHMETIC: dict[object, Callable[..., Array]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: lambda a, b: np.where(np.isnan(a + b), np.nan, a**b),  # 1 ** NaN would be 1.
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "round": lambda value, digits=0.0: np.round(value * 10**digits) / 10**digits,
    **{name: getattr(np, name) for name in ("abs", "sqrt", "exp", "log", "log2", "log10", "floor", "ceil")},
}


def predicate(expression: Expression, fields: Mapping[str, Field]) -> Callable[[Batch], Array]:
    """For each row, whether the expression is known to be true."""
    outcome = outcomes(expression, fields)
    return lambda batch: outcome(batch) == TRUE


def outcomes(expression: Expression, fields: Mapping[str, Field]) -> Callable[[Batch], Array]:
    """For each row, FALSE, UNKNOWN or TRUE. A rule fails where it is FALSE."""
    condition = as_condition(_translate(expression.tree, fields))
    return lambda batch: np.broadcast_to(condition(batch), batch.rows)


def formula(expression: Expression, fields: Mapping[str, Field]) -> tuple[Field, Callable[[Batch], Column]]:
    """The expression as a column."""
    term = as_column(_translate(expression.tree, fields))
    return replace(term.field, kind=cast(Any, term.kind)), lambda batch: for_each_row(
        integers.narrowed(term.run(batch)), batch.rows
    )


def bounds(expression: Expression, fields: Mapping[str, Field]) -> list[Bound]:
    """The simple conditions that a filter implies, by which a source can skip rows."""
    return list(_bounds(expression.tree, fields))


def _bounds(node: ast.expr, fields: Mapping[str, Field]) -> Iterator[Bound]:
    if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
        for value in node.values:
            yield from _bounds(value, fields)
    for name, op, values in with_literals(node):
        if op is ast.NotIn:
            continue
        kind = fields[name].kind
        if kind == "category" and (op in MIRRORED or not all(isinstance(value, str) for value in values)):
            continue  # A category's order, and its labels as numbers, are not what a file's statistics hold.
        if kind == "date" and all(map(is_year, values)):
            continue
        typed = tuple(date_of(value) if kind == "date" else as_held(value, fields[name]) for value in values)
        yield Bound(name, "in", typed) if op is ast.In else Bound(name, COMPARISONS[op][0], typed[0])


def _translate(node: ast.expr, fields: Mapping[str, Field]) -> Term:
    def term(child: ast.expr) -> Term:
        return _translate(child, fields)

    match node:
        case ast.Name(id=name):
            return Term(fields[name].kind, lambda batch: batch[name], node, fields[name])
        case ast.Constant(value=bool(truth)):
            return Term("condition", lambda _: np.array([TRUE if truth else FALSE]), node)
        case ast.Constant(value=str(text)):
            return Term("category", lambda _: Column("category", np.zeros(1, np.int8), pa.array([text])), node)
        case ast.Constant(value=number):
            return constant(number)
        case ast.UnaryOp(op=ast.Not()):
            return _negated(Term("condition", as_condition(term(node.operand)), node))
        case ast.BoolOp():
            return _joined(isinstance(node.op, ast.And), [as_condition(term(value)) for value in node.values], node)
        case ast.Compare(ops=[ast.In() | ast.NotIn() as op], comparators=[ast.List(elts=items)]):
            among = Term("condition", membership(term(node.left), [term(item) for item in items]), node)
            return among if isinstance(op, ast.In) else _negated(among)
        case ast.Compare():
            pairs = zip(pairwise(map(term, [node.left, *node.comparators])), node.ops, strict=True)
            return _joined(True, [comparison(left, type(op), right) for (left, right), op in pairs], node)
        case ast.IfExp():
            return _choice(as_condition(term(node.test)), term(node.body), term(node.orelse), node)
        case ast.Call(func=ast.Name(id="is_missing")):
            column = as_column(term(node.args[0])).run
            return Term("condition", lambda batch: column(batch).missing() * TRUE, node)
        case ast.Call(func=ast.Name(id="floor" | "ceil" as name), args=[ast.BinOp(op=ast.Div()) as quotient]):
            return _whole_quotient(name, term(quotient.left), term(quotient.right), node)
        case ast.Call(func=ast.Name(id=name)):
            return _arithmetic(name, [term(argument) for argument in node.args], node)
        case ast.UnaryOp():
            return _arithmetic(type(node.op), [term(node.operand)], node)
        case ast.BinOp():
            return _arithmetic(type(node.op), [term(node.left), term(node.right)], node)
    raise AssertionError(f"the parser let {node} through")


def _negated(term: Term) -> Term:
    return Term("condition", lambda batch: TRUE - term.run(batch), term.node)


def _joined(every: bool, conditions: list[Callable[[Batch], Array]], node: ast.expr) -> Term:
    join = np.minimum if every else np.maximum
    return Term("condition", lambda batch: reduce(join, (condition(batch) for condition in conditions)), node)


def _known(column: Column) -> Array:
    """A number with NaN for every missing value, so that 1 / inf does not become a known 0."""
    values = column.floats().astype(float, copy=False)
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else values


def _arithmetic(name: object, terms: list[Term], node: ast.expr) -> Term:
    if name is ast.Sub and any(term.kind == "date" for term in terms):
        late, early = (as_date(term) for term in terms)
        day = np.timedelta64(1, "D")
        return Term("number", lambda b: Column("number", np.subtract(*on_one_clock(late(b), early(b))) / day), node)
    function, operands = _ARITHMETIC[name], [as_number(term).run for term in terms]

    def run(batch: Batch) -> Column:
        columns = [operand(batch) for operand in operands]
        if (exact := integers.calculate(name, columns)) is not None:
            return exact
        with np.errstate(all="ignore"):
            return Column("number", function(*map(_known, columns)))

    keeps_digits = name in ("abs", ast.USub, ast.UAdd)
    return Term("number", run, node, Field("number", precision=terms[0].field.precision if keeps_digits else None))


def _whole_quotient(name: str, dividend: Term, divisor: Term, node: ast.expr) -> Term:
    """The floor or ceiling of a quotient. That of two integers is exact, though the quotient itself is a float."""
    operands = [as_number(term).run for term in (dividend, divisor)]

    def run(batch: Batch) -> Column:
        columns = [operand(batch) for operand in operands]
        if (exact := integers.calculate(f"{name} of quotient", columns)) is not None:
            return exact
        with np.errstate(all="ignore"):
            return Column("number", _ARITHMETIC[name](np.divide(*map(_known, columns))))

    return Term("number", run, node, Field("number"))


def _choice(test: Callable[[Batch], Array], yes: Term, no: Term, node: ast.expr) -> Term:
    if yes.boolean and no.boolean:
        then, other = as_condition(yes), as_condition(no)
        return Term("condition", lambda b: np.choose(test(b), [other(b), UNKNOWN, then(b)]), node)
    yes, no = as_column(yes), as_column(no)
    if yes.kind != no.kind:
        raise SpecError(f"{yes} and {no}. Both sides of if-else must be of one type.")

    def run(batch: Batch) -> Column:
        truth, (a, b) = test(batch), (yes.run(batch), no.run(batch))
        if a.kind == "number":
            exact = integers.choose(truth == TRUE, truth == UNKNOWN, a, b)
            return Column("number", np.choose(truth, [_known(b), np.nan, _known(a)])) if exact is None else exact
        if a.kind == "date":
            pair = (a.values, b.values) if a.zone == b.zone else (a.wall_times(), b.wall_times())
            times = np.where(truth == UNKNOWN, np.datetime64("NaT", "us"), np.where(truth == TRUE, *pair))
            return Column("date", times, zone=a.zone if a.zone == b.zone else None)
        a, b = sharing_labels([a, b])
        return Column("category", np.choose(truth, [b.values, np.int8(-1), a.values]), a.labels)

    levels = yes.levels or no.levels if not (yes.boolean or no.boolean) else None
    field = yes.field if yes.field == no.field else Field("category", levels)
    about = replace(field.about, description=None)  # The source's words fit neither of two columns mixed.
    return Term(yes.kind, run, node, replace(field, about=about))
