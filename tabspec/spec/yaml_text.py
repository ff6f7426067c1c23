"""YAML to plain values and their lines, without YAML's traps.

PyYAML only parses. Scalars are read here, by rules close to JSON's: `NO`, `on`, `010` and `2024-01-01` are text.
"""

import codecs
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from tabspec.errors import SpecError, quote
from tabspec.spec.origin import KeyPath, Mistake, Origin

_MAX_BYTES = 4_000_000
_MAX_ALIASED_VALUES = 20_000
_MAX_DEPTH = 30

_NULLS = ("", "~", "null")
_BOOLEANS = {spell(word): word == "true" for word in ("true", "false") for spell in (str, str.title, str.upper)}
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,30})")
_FLOAT = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'""")
_BARE_COLOR = re.compile(r"[^#]*?(?::\s+|-\s+|[\[,]\s*)(#(?:[0-9a-fA-F]{3}){1,2})\s*(?:$|[,\]}#])")
_NO_TAG = "?"
_TEXT_TAG = "tag:yaml.org,2002:str"


@dataclass(frozen=True)
class Document:
    value: Any
    origin: Origin
    mistakes: list[Mistake]
    """Those that did not keep the rest from being read."""


def read_yaml(path: Path) -> Document:
    try:
        with path.open("rb") as file:
            raw = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise SpecError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(raw) > _MAX_BYTES:
        raise SpecError(f"{path}: is too large for a spec. A long `map` can go in a file of its own.")
    return parse_yaml(_decode(raw, path), str(path))


def parse_yaml(text: str, file: str | None = None) -> Document:
    colors = list(_bare_colors(text))
    reader = _Reader()
    try:
        node = yaml.compose(text, _Loader)
        value = None if node is None else reader.read(node, ())
    except (yaml.YAMLError, RecursionError) as error:
        Origin(file).report([*(colors or [_syntax_mistake(error, text)]), *reader.mistakes])
        raise
    return Document(value, Origin(file, reader.lines), colors + reader.mistakes)


class _Loader(yaml.BaseLoader):
    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return _NO_TAG

    def compose_scalar_node(self, anchor: Any) -> yaml.ScalarNode:
        """PyYAML would drop a lone ! as an empty tag, and so turn `! is_missing(x)` into its opposite."""
        tag = self.peek_event().tag
        node = super().compose_scalar_node(anchor)
        node.tag = tag or node.tag
        return node


def _decode(raw: bytes, path: Path) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        # DOS editors end a file with Ctrl-Z.
        return raw.decode(encoding).rstrip("\x1a")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise SpecError(f"{path}:{line}: is not UTF-8 or UTF-16 text. Save the spec as UTF-8.") from None


def _bare_colors(text: str) -> Iterator[Mistake]:
    for number, line in enumerate(text.splitlines(), 1):
        if "#" in line and (found := _BARE_COLOR.match(_QUOTED.sub('""', line[:2000]))):
            yield Mistake((), f'# starts a comment in YAML. Put the colour in quotes: "{found[1]}".', number)


def _syntax_mistake(error: Exception, text: str) -> Mistake:
    if isinstance(error, yaml.reader.ReaderError):
        return Mistake((), "has a control character. A spec is plain text.", text.count("\n", 0, error.position) + 1)
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return Mistake((), "is nested too deeply for a spec.")
    problem, line = error.problem or "", error.problem_mark.line + 1
    if isinstance(error, _Unsupported):
        return Mistake((), problem, line)
    odd = re.search("(?m)^```|(?::|^ *-?)\u00a0", text)
    if odd:
        line = text.count("\n", 0, odd.end()) + 1
        hint = "Remove the ``` lines round it." if odd[0] == "```" else "Replace its no-break space with a plain one."
    elif "'\\t'" in problem:
        hint = "Indent with spaces, not tabs."
    elif "another document" in problem:
        hint = "A file holds one spec."
    elif error.context_mark and error.context and ("flow" in error.context or "quoted" in error.context):
        hint, line = "Check the brackets and quotes that open on this line.", error.context_mark.line + 1
    else:
        hint = "Check the indentation, and put text that has a colon, or starts with a sign, in 'quotes'."
    return Mistake((), f"not valid YAML: {problem.removeprefix('but ')}. {hint}", line)


class _Unsupported(yaml.MarkedYAMLError):
    """Valid YAML that no spec needs."""


@dataclass
class _Reader:
    lines: dict[KeyPath, int] = field(default_factory=dict)
    mistakes: list[Mistake] = field(default_factory=list)
    _seen: set[int] = field(default_factory=set)
    _aliased: int = 0

    def read(self, node: yaml.Node, path: KeyPath, depth: int = 0) -> Any:
        if id(node) in self._seen:
            self._aliased += 1 + (len(node.value) // 100 if isinstance(node, yaml.ScalarNode) else 0)
        self._seen.add(id(node))
        if self._aliased > _MAX_ALIASED_VALUES or depth > _MAX_DEPTH:
            problem = "aliases or nesting make this spec too large. Write the values out."
            raise _Unsupported(problem=problem, problem_mark=node.start_mark)
        if node.tag not in (_NO_TAG, _TEXT_TAG):
            problem = f"a spec takes no tags, and {quote(node.tag)} is one. Put text that starts with ! in quotes."
            raise _Unsupported(problem=problem, problem_mark=node.start_mark)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            self.lines.update({(*path, i): item.start_mark.line + 1 for i, item in enumerate(node.value)})
            return [self.read(item, (*path, i), depth + 1) for i, item in enumerate(node.value)]
        is_text = node.tag == _TEXT_TAG or getattr(node, "style", None)
        return node.value if is_text else read_scalar(node.value)

    def _mapping(self, node: yaml.MappingNode, path: KeyPath, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, line = key_node.value, key_node.start_mark.line + 1
            if not isinstance(key, str):
                self.mistakes.append(Mistake(path, "a key must be text. Put it in quotes.", line))
            elif key in own:
                first = self.lines[(*path, key)]
                self.mistakes.append(Mistake((*path, key), f"is already set on line {first}. Keep one of them.", line))
            elif key == "<<" and isinstance(value_node, yaml.MappingNode):
                merged |= self.read(value_node, path, depth)
            else:
                self.lines[(*path, key)] = line
                own[key] = self.read(value_node, (*path, key), depth)
        return merged | own


def read_scalar(text: str) -> Any:
    """The value of an unquoted scalar."""
    if text in _NULLS:
        return None
    if text in _BOOLEANS:
        return _BOOLEANS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else text


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        # PyYAML quotes what it would misread itself. `1e3` is a number only here.
        is_plain = isinstance(read_scalar(text), str) and text.isprintable()
        return self.represent_scalar(_TEXT_TAG, text, None if is_plain else '"')


_Dumper.add_representer(str, _Dumper.represent_text)


def dump_yaml(values: dict[str, Any]) -> str:
    """YAML that `parse_yaml` reads back as the same values, with one top-level key to a line where it fits."""
    text = "".join(
        yaml.dump(
            {key: value},
            Dumper=_Dumper,
            sort_keys=False,
            allow_unicode=True,
            width=100,
            default_flow_style=None if isinstance(value, list | dict) else False,
        )
        for key, value in values.items()
    )
    return _with_escapes(text)


def flow_yaml(value: Any) -> str:
    """A value on one line, with all its text in quotes."""
    return _with_escapes(json.dumps(value, ensure_ascii=False))


def _with_escapes(text: str) -> str:
    """Characters that cannot be seen, or copied, spelled out. They must be within double quotes."""
    return "".join(char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text)
