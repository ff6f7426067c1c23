"""Pictures that were drawn one by one, joined in one file. Each function takes what vl_convert writes, and no more."""

import re
import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

_SVG_START = re.compile(
    r'<svg [^>]*? width="(?P<width>[\d.]+)" height="(?P<height>[\d.]+)"[^>]*>'
    r'(?:<rect width="[\d.]+" height="[\d.]+"(?P<paint>[^>]*)/>)?'
)
_ORIGIN = re.compile(r'<g [^>]*?transform="translate\((-?[\d.]+),')
_NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PIXEL_BYTES = 4
_NO_FILTER, _SUB, _UP, _AVERAGE, _PAETH = range(5)

_REFERENCE = re.compile(rb"(\d+)( 0 (?:R|obj))\b")
_STREAM = re.compile(rb">>\s*stream\r?\n")
_CATALOG, _PAGE_TREE = 1, 2


@dataclass(frozen=True)
class Picture:
    """One of Vega's pictures, to go below another."""

    content: str
    width: float
    height: float
    origin: float
    """How far from the left its panels start."""
    paint: str | None
    """The attributes of its background."""

    @classmethod
    def of(cls, svg: str) -> "Picture":
        start = _SVG_START.search(svg)
        origin = _ORIGIN.search(svg)
        if start is None or origin is None:
            raise ValueError("the renderer wrote an SVG of an unknown form")
        content = svg[start.end() : svg.rindex("</svg>")]
        return cls(content, float(start["width"]), float(start["height"]), float(origin[1]), start["paint"])


@dataclass(frozen=True)
class PictureStack:
    """Pictures below one another, with their panels in line."""

    pictures: Sequence[Picture]
    gap: float

    @property
    def width(self) -> float:
        return self._origin + max(picture.width - picture.origin for picture in self.pictures)

    @property
    def height(self) -> float:
        return sum(picture.height + self.gap for picture in self.pictures) - self.gap

    @property
    def _origin(self) -> float:
        return max(picture.origin for picture in self.pictures)

    def whole(self) -> str:
        return self._svg(self.pictures, self.height)

    def slices(self) -> Iterator[str]:
        """The whole, cut above each picture."""
        for picture in self.pictures:
            yield self._svg([picture], picture.height + (0 if picture is self.pictures[-1] else self.gap))

    def _svg(self, pictures: Sequence[Picture], height: float) -> str:
        size = f'width="{self.width:.10g}" height="{height:.10g}"'
        parts = [
            f'<svg {_NAMESPACES} version="1.1" class="marks" {size} viewBox="0 0 {self.width:.10g} {height:.10g}">'
        ]
        if pictures[0].paint is not None:
            parts.append(f"<rect {size}{pictures[0].paint}/>")
        top = 0.0
        for picture in pictures:
            parts += [
                f'<g transform="translate({self._origin - picture.origin:.10g},{top:.10g})">',
                picture.content,
                "</g>",
            ]
            top += picture.height + self.gap
        return "".join([*parts, "</svg>"])


def joined_png(images: Iterable[bytes]) -> bytes:
    """Images of one width, below one another. Only one of them is unpacked at a time."""
    packer = zlib.compressobj()
    packed = []
    height = 0
    for image in images:
        chunks = list(png_chunks(image))
        header = chunks[0][1]
        width, rows = struct.unpack_from(">II", header)
        lines = zlib.decompress(b"".join(content for kind, content in chunks if kind == b"IDAT"))
        length = 1 + width * _PIXEL_BYTES
        if len(lines) != rows * length:
            raise ValueError("the renderer wrote a PNG of an unknown form")
        packed += [packer.compress(_standing_alone(lines[:length])), packer.compress(lines[length:])]
        height += rows
    packed.append(packer.flush())

    written = [(b"IHDR", struct.pack(">II", width, height) + header[8:])]
    written += [(kind, content) for kind, content in chunks[1:] if kind not in (b"IDAT", b"IEND")]
    written += [(b"IDAT", content) for content in packed if content]
    written.append((b"IEND", b""))
    return _PNG_SIGNATURE + b"".join(_png_chunk(kind, content) for kind, content in written)


def png_chunks(png: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The kind and the content of each."""
    start = len(_PNG_SIGNATURE)
    while start < len(png):
        length, kind = struct.unpack_from(">I4s", png, start)
        yield kind, png[start + 8 : start + 8 + length]
        start += length + 12


def _png_chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))


def _standing_alone(first_line: bytes) -> bytes:
    """A line may be stored as its difference from the one above, which for a first line counts as zeros."""
    line = bytearray(first_line)
    if line[0] == _AVERAGE:
        for at in range(1 + _PIXEL_BYTES, len(line)):
            line[at] = (line[at] + line[at - _PIXEL_BYTES] // 2) % 256
    line[0] = _SUB if line[0] in (_SUB, _PAETH) else _NO_FILTER
    return bytes(line)


def joined_pdf(documents: Iterable[bytes]) -> bytes:
    """Documents of one page each, as the pages of one. Their objects are numbered on, and their trees get one root."""
    objects = {_CATALOG: b"%d 0 obj\n<< /Type /Catalog /Pages %d 0 R >>\nendobj\n" % (_CATALOG, _PAGE_TREE)}
    trees = []
    for document in documents:
        shift = max(_PAGE_TREE, *objects)
        for number, text in _pdf_objects(document):
            stream = _STREAM.search(text)
            end = stream.start() if stream else len(text)
            head = _numbered_on(text[:end], shift)
            if re.search(rb"/Type\s*/Pages\b", head):
                head = head.replace(b"<<", b"<< /Parent %d 0 R" % _PAGE_TREE, 1)
                trees.append(b"%d 0 R" % (number + shift))
            objects[number + shift] = head + text[end:]
    root = b"<< /Type /Pages /Count %d /Kids [%s] >>" % (len(trees), b" ".join(trees))
    objects[_PAGE_TREE] = b"%d 0 obj\n%s\nendobj\n" % (_PAGE_TREE, root)
    return _pdf_file(objects)


def _numbered_on(text: bytes, shift: int) -> bytes:
    return _REFERENCE.sub(lambda found: b"%d%s" % (int(found[1]) + shift, found[2]), text)


def _pdf_objects(document: bytes) -> Iterator[tuple[int, bytes]]:
    """Each object's number and text, by the table of their places at the document's end."""
    table = int(document[document.rindex(b"startxref") :].split()[1])
    if document[table : table + 8].split()[:2] != [b"xref", b"0"]:
        raise ValueError("the renderer wrote a PDF of an unknown form")
    entries = re.findall(rb"(\d{10}) \d{5} ([nf])", document[table:])
    starts = sorted((int(start), number) for number, (start, use) in enumerate(entries) if use == b"n")
    ends = [*(start for start, _ in starts[1:]), table]
    for (start, number), end in zip(starts, ends, strict=True):
        yield number, document[start:end]


def _pdf_file(objects: dict[int, bytes]) -> bytes:
    file = bytearray(b"%PDF-1.7\n%\x80\x80\x80\x80\n")
    entries = []
    for number in range(max(objects) + 1):
        entries.append(b"%010d 00000 n\r\n" % len(file) if number in objects else b"0000000000 65535 f\r\n")
        file += objects.get(number, b"")
    table = len(file)
    file += b"xref\n0 %d\n%s" % (len(entries), b"".join(entries))
    file += b"trailer\n<< /Size %d /Root %d 0 R >>\nstartxref\n%d\n%%%%EOF\n" % (len(entries), _CATALOG, table)
    return bytes(file)
