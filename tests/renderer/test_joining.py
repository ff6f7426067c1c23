import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from tabspec.renderer.joining import joined_png


def png_of(lines):
    """Three pixels wide. Each line starts with the number of its filter."""

    def chunk(kind, content):
        return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))

    header = struct.pack(">IIBBBBB", 3, len(lines), 8, 6, 0, 0, 0)
    chunks = [chunk(b"IHDR", header), chunk(b"IDAT", zlib.compress(lines.tobytes())), chunk(b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks)


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


@pytest.mark.parametrize("line_filter", range(5))
def test_joined_images_keep_their_pixels_however_their_lines_are_stored(line_filter):
    lines = np.random.default_rng(0).integers(0, 256, (2, 4, 13), dtype=np.uint8)
    lines[:, :, 0] = line_filter
    images = [png_of(one) for one in lines]
    assert np.array_equal(pixels(joined_png(images)), np.vstack([pixels(image) for image in images]))
