"""The compiled functions, called with every one of their arguments spoilt in turn."""

import sys
import threading

import numpy as np
import pytest

from tabspec.kernel.keys import Key, KeyRule
from tests.kernel.test_grids import GRIDS, random_rows

ROWS = 1100


def sound_calls():
    """For each function, arguments that it accepts."""
    values, absent, weights = np.ones(ROWS), np.zeros(ROWS, bool), np.ones(ROWS)
    codes = np.arange(ROWS) % 3
    rows = tuple(map(Key, random_rows(ROWS))), np.zeros(ROWS, int), weights
    cells = np.zeros(2, int), np.zeros(2), np.zeros(2, np.uint64), np.zeros(2, np.uint64)
    texts = np.arange(ROWS + 1), np.zeros(ROWS, np.uint8), np.full(ROWS // 8 + 1, 255, np.uint8), 0
    by_value = np.zeros(3), np.ones(3), np.array([False, True, False]), np.array([0, 2, 6, 6])
    return {
        "extent": (values, absent),
        "order_keys": (Key(values, absent, KeyRule(1, True, 5, 7)), np.zeros(ROWS, np.uint64)),
        "rows_between": (Key(values, absent, KeyRule(1, True, 5, 7)), 0, 2**63, np.zeros(ROWS, int)),
        "verdicts": (GRIDS, rows, np.zeros(ROWS, np.int32)),
        "open_rows": (GRIDS, rows, np.zeros(ROWS, int)),
        "count_cells": (GRIDS, rows, cells),
        "moments": (((values, absent),), codes, 3, weights, 1.0, np.zeros(15)),
        "cross_count": (((codes, 3), (codes, 4)), weights, np.zeros(20)),
        "look_up": (np.zeros(4, np.uint16), "u2", codes, np.zeros(ROWS, np.uint16)),
        "group_ends": (values, absent, codes, np.zeros(3), np.zeros(3)),
        "fill_cells": (values, absent, codes, by_value, weights, np.zeros(24)),
        "rows_in_cells": (values, absent, codes, by_value, np.ones(6, bool), *np.zeros((2, ROWS), int)),
        "encode_text": (*texts, np.zeros(ROWS, np.int8), np.zeros(127, int)),
    }


def spoilt(argument):
    """Pairs of something in the argument's place, and whether that can never be right."""
    yield from [(None, False), ("text", not isinstance(argument, bool)), ((), False)]
    if isinstance(argument, tuple):
        yield argument[:-1], False
        for at, part in enumerate(argument):
            for other, is_wrong in spoilt(part):
                yield (*argument[:at], other, *argument[at + 1 :]), is_wrong
    elif isinstance(argument, np.ndarray):
        read_only = argument.copy()
        read_only.flags.writeable = False
        yield from ((other, True) for other in (argument[None], argument[0, ...], argument.tolist()))
        yield from ((np.zeros(len(argument), dtype), True) for dtype in (">i8", "c16", "f2", "O", "S8", "M8[us]"))
        yield from ((other, False) for other in (argument[:-1].copy(), argument[:0].copy(), np.tile(argument, 2)))
        yield from (
            (other, False) for other in (read_only, argument[::-1], np.zeros(len(argument), "i1"), argument * 1.0)
        )
        if argument.dtype.kind in "iu":
            limits = np.iinfo(argument.dtype)
            for at in (0, len(argument) // 2, -1):
                for value in (limits.min, limits.max, limits.max // 2, 64):
                    changed = argument.copy()
                    changed[at] = value
                    yield changed, False
    elif isinstance(argument, int):
        yield from ((other, False) for other in (-1, 0, 2**31 - 1, 2**63 - 1, -(2**63), 2**64))


@pytest.mark.parametrize("name", list(sound_calls()))
def test_a_wrong_argument_is_an_error_and_never_a_crash(loops, name):
    function, arguments = getattr(loops, name), sound_calls()[name]
    function(*arguments)
    for changed, is_wrong in spoilt(arguments):
        try:
            function(*(changed or ()))
        except (TypeError, ValueError, IndexError, OverflowError, BufferError, MemoryError):
            continue
        assert not is_wrong


def test_every_function_has_its_arguments_spoilt(loops):
    assert sorted(name for name in dir(loops) if name.islower() and name[0] != "_") == sorted(sound_calls())


def test_arrays_are_let_go_after_an_answer_and_after_an_error(loops):
    values = np.ones(5)
    before = sys.getrefcount(values)
    loops.extent(values, None)
    with pytest.raises(ValueError, match="absent has 4 entries, and should have 5"):
        loops.extent(values, np.zeros(4, bool))
    assert sys.getrefcount(values) == before


def test_other_threads_run_while_a_loop_does(loops):
    """The loop fills its result in order, so a thread that sees it half done has run beside it."""
    codes = np.broadcast_to(np.int8(0), 20_000_000)
    found = np.zeros(len(codes), np.uint8)
    for _ in range(50):  # A busy machine may keep this thread waiting until the other is done.
        found[0] = found[-1] = 0
        worker = threading.Thread(target=loops.look_up, args=(np.ones(2, np.uint8), "u1", codes, found))
        worker.start()
        while worker.is_alive() and not found[0]:
            pass
        seen = found[[0, -1]].tolist()
        worker.join()
        if seen == [1, 0]:
            return
    pytest.fail("the loop held the GIL")
