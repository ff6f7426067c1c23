import numpy as np
import pyarrow as pa
import pytest

from tabspec.data.model.labels import codes_and_texts
from tabspec.kernel.text import encode_few

# Texts that differ only in their length, in a zero byte, or in one byte at or past the end of the two words.
ALIKE = ["", "\0", "\0\0", "a", "a\0", "é", *("x" * n for n in (7, 8, 9, 15, 16, 17, 24, 25))]
ALIKE += ["x" * at + "y" + "x" * (39 - at) for at in (0, 7, 8, 15, 16, 20, 31, 32, 39)]


@pytest.mark.usefixtures("twins")
@pytest.mark.parametrize("arrow_type", [pa.string(), pa.large_string(), pa.string_view()])
@pytest.mark.parametrize("labels", [[None], [""], ALIKE, [*ALIKE, None], *([*map(str, range(n))] for n in (127, 128))])
def test_labels_are_numbered_in_order_of_appearance(arrow_type, labels):
    texts = [labels[at] for at in np.random.default_rng(0).integers(0, len(labels), 1500)]
    whole = pa.array(texts, arrow_type)
    for start, stop in [(0, 1500), (0, 0), (3, 1027), (1499, 1500)]:
        codes, found = codes_and_texts(whole[start:stop])
        expected = [text for text in dict.fromkeys(texts[start:stop]) if text is not None]
        assert found.to_pylist() == expected
        assert [None if code < 0 else expected[code] for code in codes.tolist()] == texts[start:stop]


def test_many_labels_are_left_to_arrow(loops):
    assert len(encode_few(pa.array(map(str, range(127))))[1]) == 127
    assert encode_few(pa.array(map(str, range(128)))) is None


@pytest.mark.parametrize("size", range(20))
def test_no_byte_past_the_last_text_is_read(loops, size):
    content = np.full(size, ord("x"), np.uint8)
    codes = np.empty(3, np.int8)
    loops.encode_text(np.array([0, size // 2, size, size]), content, None, 0, codes, np.empty(127, np.int64))
    texts = ["x" * (size // 2), "x" * (size - size // 2), ""]
    assert codes.tolist() == [list(dict.fromkeys(texts)).index(text) for text in texts]


@pytest.mark.parametrize("offsets", [[0, 9, 4], [0, 3, 2], [-1, 2, 4], [0, 2, 5], [0, -(2**31), 4]])
def test_damaged_offsets_are_an_error(loops, offsets):
    outputs = np.empty(2, np.int8), np.empty(127, np.int64)
    with pytest.raises(IndexError):
        loops.encode_text(np.array(offsets, np.int32), np.zeros(4, np.uint8), None, 0, *outputs)


@pytest.mark.usefixtures("twins")
def test_a_null_is_missing_whatever_bytes_it_has():
    texts = pa.array(["a", "b", "a", "c"] * 20)
    valid = np.arange(80) % 4 < 2
    buffers = [pa.py_buffer(np.packbits(valid, bitorder="little")), *texts.buffers()[1:]]
    codes, labels = codes_and_texts(pa.Array.from_buffers(pa.string(), 80, buffers)[1:])
    assert labels.to_pylist() == ["b", "a"]
    assert codes.tolist() == ([1, 0, -1, -1] * 20)[1:]
