"""The numbers and strings of a serialised R object, in each of R's three spellings."""

import io
import re
import struct

import numpy as np

NA_INTEGER = -(2**31)  # R's own code for a missing integer


class Stream:
    """Binary, with the byte order given as in `struct`."""

    def __init__(self, file: io.BytesIO, order: str) -> None:
        self.file, self._order = file, order
        self._integer = struct.Struct(f"{order}i").unpack

    def raw(self, count: int) -> bytes:
        """So many bytes."""
        if len(found := self.file.read(count)) != count:
            raise EOFError("it ends within an R object")
        return found

    def string(self, length: int) -> bytes:
        """A string of so many bytes."""
        return self.raw(length)

    def integer(self) -> int:
        """One integer."""
        return self._integer(self.raw(4))[0]

    def numbers(self, count: int, kind: str) -> np.ndarray:
        """Integers for "i4", doubles for "f8"."""
        return np.frombuffer(self.raw(count * int(kind[1])), self._order + kind)


class TextStream(Stream):
    """What `ascii = TRUE` writes: one value to a line."""

    def _line(self) -> bytes:
        if not (line := self.file.readline()).endswith(b"\n"):
            raise EOFError("it ends within an R object")
        return line.strip()

    def raw(self, count: int) -> bytes:
        """So many bytes, each in hexadecimal."""
        return bytes(int(self._line(), 16) for _ in range(count))

    def string(self, length: int) -> bytes:
        """A string of so many bytes, with the escapes of C."""
        line = re.sub(rb"\\(\?)|(\\.)", rb"\1\2", self._line())  # Python lacks only this one
        if len(found := line.decode("unicode_escape").encode("latin-1")) != length:
            raise ValueError("an R string of another length than announced")
        return found

    def integer(self) -> int:
        """One integer."""
        return NA_INTEGER if (line := self._line()) == b"NA" else int(line)

    def numbers(self, count: int, kind: str) -> np.ndarray:
        """Integers for "i4", doubles for "f8"."""
        one = self.integer if kind == "i4" else self._double
        return np.array([one() for _ in range(count)], kind)

    def _double(self) -> float:
        line = self._line().decode()
        return np.nan if line == "NA" else float.fromhex(line) if "x" in line else float(line)
