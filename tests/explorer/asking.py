"""Asking a session as a page would, and a table to ask about."""

import itertools
from concurrent.futures import Future

import numpy as np
import pandas as pd

_numbers = itertools.count()


def shops(rows=600):
    rng = np.random.default_rng(0)
    town = rng.choice(["Ayr", "Bath", "Cork", "Derry"], rows)
    return pd.DataFrame(
        {
            "sales": rng.permutation(rows) + 1,
            "staff": rng.integers(1, 30, rows),
            "rent": rng.normal(50, 10, rows).round(2),
            "country": pd.Series(town).map(
                {"Ayr": "Britain", "Bath": "Britain", "Cork": "Ireland", "Derry": "Ireland"}
            ),
            "town": town,
        }
    )


def request(op, **fields):
    usual = {"size": [800, 400], "brush": []} if op == "draw" else {}
    return {"op": op, "page": "test", "number": next(_numbers), **usual, **fields}


def send(session, message):
    future = Future()
    session.ask(message, future.set_result)
    return future


def ask(session, op, **fields):
    return send(session, request(op, **fields)).result(60)


def grid(session, keys, part, order=None, offset=0):
    return ask(session, "grid", keys=keys, part=part, order=order, offset=offset)
