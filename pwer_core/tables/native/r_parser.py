"""R's serialisation format ("R Internals", section 1.8).

A workspace has no index, so every object has to be walked to reach the next. Only vectors and
lists are kept. The package rdata stops at many others, such as raw vectors and most functions.
"""

import io
import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pwer_core.tables.native.r_stream import NA_INTEGER, Stream, TextStream

# R's own numbers for its types, in a serialised file.
PAIRS, LOGICAL, INTEGER, REAL, STRING, LIST = 2, 10, 13, 14, 16, 19
_SYMBOL, _ENVIRONMENT, _CHARACTERS, _COMPLEX, _EXPRESSION = 1, 4, 9, 15, 20
_BYTE_CODE, _POINTER, _WEAK, _RAW, _S4 = range(21, 26)
_ALTERNATIVE, _REPEAT, _REPEATED, _REFERENCE = 238, 243, 244, 255
_LINKED = (PAIRS, 3, 5, 6, 17)  # and functions, promises, calls and `...`
_PRIMITIVES, _NAMED_ENVIRONMENTS = (7, 8), (247, 248, 249)
_CONSTANTS = (241, 242, 250, 251, 252, 253, 254)  # NULL, the global environment and the like
_CODE_WITH_ATTRIBUTES = (239, 240)
_CODE = (PAIRS, 6, _REPEATED, *_CODE_WITH_ATTRIBUTES)
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN1, _UTF8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
_DEEPEST = 100_000  # a formula nests once for each term

Text = str | bytes | None
"""Bytes where R has not marked the encoding, and None for NA."""


@dataclass
class Node:
    """An R object. Those of no use here have no kind."""

    kind: int = 0
    values: Any = ()
    attributes: dict[str, "Node"] = field(default_factory=dict)
    tagged: dict[str, "Node"] = field(default_factory=dict)
    """Those values of a pairlist that have names."""


@dataclass
class _Digits:
    """What as.character() makes of numbers. R stores the numbers, and puts off the rest."""

    source: Node
    penalty: int

    def __len__(self) -> int:
        return len(self.source.values)

    def __getitem__(self, rows: slice) -> list[Text]:
        return [self._text(number) for number in numbers(self.source, rows.stop).tolist()]

    def _text(self, number: float) -> Text:
        if np.isnan(number):
            return None
        rounded = float(f"{number:.15g}")
        fixed = np.format_float_positional(number if number.is_integer() else rounded, trim="-")
        short = np.format_float_scientific(rounded, trim="-")
        shorter = self.source.kind == REAL and len(short) + self.penalty < len(fixed)
        return short if shorter else fixed.replace("inf", "Inf")


def numbers(vector: Node | None, most: int | None = None) -> np.ndarray:
    """The first values as doubles, with NaN for NA."""
    if vector is None:
        return np.empty(0)
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        values = np.array(vector.values[:most], dtype=float)
        return values if vector.kind == REAL else np.where(values == NA_INTEGER, np.nan, values)


def parse(content: bytes) -> tuple[Node, str]:
    """The object in an unpacked rds or rda file, and the encoding of its writer if it is named."""
    file = io.BytesIO(content)
    if content.startswith(b"RD"):
        file.readline()
    spelling = file.readline().strip()
    stream = (TextStream if spelling == b"A" else Stream)(file, ">" if spelling == b"X" else "<")
    version = stream.numbers(3, "i4")[0]
    encoding = stream.string(stream.integer()).decode() if version > 2 else ""
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(_DEEPEST)
    try:
        top = _Parser(stream).item()
    finally:
        sys.setrecursionlimit(usual)
    if file.read().strip():
        raise ValueError("more follows the first R object")
    return top, encoding


class _Parser:
    def __init__(self, stream: Stream) -> None:
        self.stream, self.integer = stream, stream.integer
        self.references: list[Node] = []

    def item(self, flags: int | None = None) -> Node:
        flags = self.integer() if flags is None else flags
        kind, node = flags & 0xFF, Node()
        if kind == _REFERENCE:
            return self.references[(flags >> 8 or self.integer()) - 1]
        if kind in _LINKED:
            return self._linked(flags)
        if kind == _ALTERNATIVE:
            about, state, attributes = self._items(3)
            return Node(*_expanded(about.values[0].values, state), attributes.tagged)
        if kind in (_SYMBOL, _ENVIRONMENT, _POINTER, _WEAK, *_NAMED_ENVIRONMENTS):
            self.references.append(node)
        if kind == _SYMBOL:
            name = self._strings(1)[0]
            node.values = name.decode(errors="replace") if isinstance(name, bytes) else name
        elif kind in (LOGICAL, INTEGER, REAL):
            node = Node(kind, self.stream.numbers(self.integer(), "f8" if kind == REAL else "i4"))
        elif kind == STRING:
            node = Node(kind, self._strings(self.integer()))
        elif kind == LIST:
            node = Node(kind, self._items(self.integer()))
        elif kind not in (*_CONSTANTS, _WEAK, _S4):
            self._skip(kind)
        if flags & _HAS_ATTRIBUTES:
            node.attributes = self.item().tagged
        return node

    def _items(self, count: int) -> list[Node]:
        return [self.item() for _ in range(count)]

    def _strings(self, count: int) -> list[Text]:
        """Equal strings share one object, which keeps a long column small."""
        found, seen = [], dict[tuple[int, bytes | None], Text]()
        integer, string = self.integer, self.stream.string
        for _ in range(count):
            flags, length = integer(), integer()
            key = flags, None if length == -1 else string(length)
            if key not in seen:
                seen[key] = _decoded(*key)
            found.append(seen[key])
        return found

    def _linked(self, flags: int) -> Node:
        node = Node(PAIRS if flags & 0xFF == PAIRS else 0, [])
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tag = self.item().values if flags & _HAS_TAG else None
            node.values.append(self.item())
            if isinstance(tag, str):
                node.tagged[tag] = node.values[-1]
            flags = self.integer()
        node.values.append(self.item(flags))
        return node

    def _skip(self, kind: int) -> None:
        if kind == _ENVIRONMENT:
            self.integer()
            self._items(4)
        elif kind in _NAMED_ENVIRONMENTS:
            self.integer()
            self._strings(self.integer())
        elif kind in (_POINTER, _EXPRESSION):
            self._items(2 if kind == _POINTER else self.integer())
        elif kind in (*_PRIMITIVES, _CHARACTERS):
            self.stream.string(self.integer())
        elif kind == _COMPLEX:
            self.stream.numbers(2 * self.integer(), "f8")
        elif kind == _RAW:
            self.stream.raw(self.integer())
        elif kind == _BYTE_CODE:
            self.integer()
            self._skip_code(kind)
        else:
            raise ValueError(f"an R object of type {kind}")

    def _skip_code(self, kind: int) -> None:
        """Within byte code, a constant has its kind before it, and calls have their own layout."""
        while kind in _CODE:
            if kind == _REPEATED:
                _, kind = self.integer(), self.integer()
            self._items(1 + (kind in _CODE_WITH_ATTRIBUTES))
            self._skip_code(self.integer())
            kind = self.integer()
        if kind == _REPEAT:
            self.integer()
            return
        self.item()
        for _ in range(self.integer() if kind == _BYTE_CODE else 0):
            self._skip_code(self.integer())


def _decoded(flags: int, text: bytes | None) -> Text:
    if flags & 0xFF != _CHARACTERS:
        raise ValueError("something other than text among R's strings")
    if text is None or not (flags & (_LATIN1 | _UTF8) or text.isascii()):
        return text
    return text.decode("cp1252" if flags & _LATIN1 else "utf-8", "replace")


def _expanded(form: str, state: Node) -> tuple[int, Any]:
    """The kind and values of a compact vector. They stay compact: 1:1e9 may lie beside the data."""
    if form in ("compact_intseq", "compact_realseq"):
        count, first, step = map(int, state.values)
        return INTEGER if "int" in form else REAL, range(first, first + count * step, step)
    if form == "deferred_string":
        return STRING, _Digits(state.values[0], int(state.values[1].values[0]))
    return (state.values[0].kind, state.values[0].values) if form.startswith("wrap_") else (0, ())
