"""A checksum of the kernel's C files. The build reads this file too, so it imports nothing of ours."""

import zlib
from pathlib import Path


def sources_checksum() -> int | None:
    """None in an installed wheel, which has no C files."""
    paths = sorted(Path(__file__).parent.glob("*.[ch]"))
    if not paths:
        return None
    return zlib.crc32(b"".join(path.read_bytes() for path in paths)) >> 1  # So that it fits in any C long.
