"""The loops over rows: arrays in, arrays out, and no decisions.

Each loop is written twice: in C, and with numpy for an install that had no compiler. The file `NAME.py` says what a
loop does and holds its numpy twin, `NAME.c` holds the compiled one, and `choice.py` says which of them runs. The twins
give the same counts, and sums that differ only by rounding. Both raise an IndexError for a code that is out of range.

The compiled loops let go of the GIL, and read arrays where they are: of any native type, strided, or read-only.
"""
