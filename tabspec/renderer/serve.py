"""A program that runs vl_convert's functions for its parent: pickled calls come in, and pickled answers go out.

It is run by its path and imports nothing of tabspec, so that it starts at once.
"""

import os
import pickle
import signal
import sys

GREETING = b"tabspec renderer\n"
"""It comes before the answers, and after anything that a sitecustomize has printed."""

_SET_PARENT_DEATH_SIGNAL = 1


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends this process.
    _end_with_parent()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What Vega logs must not be taken for an answer.
    answers.write(GREETING)

    import vl_convert

    while True:
        name, arguments, keywords = pickle.load(sys.stdin.buffer)
        try:
            answer = getattr(vl_convert, name)(*arguments, **keywords)
        except Exception as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()


def _end_with_parent() -> None:
    """A parent that is killed has no time to end this process. Elsewhere than on Linux, it ends after its call."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, ctypes.c_ulong(signal.SIGKILL))


if __name__ == "__main__":
    try:
        serve()
    finally:
        os._exit(1)  # Without a word: the parent has gone, or else it does the work itself and meets the same error.
