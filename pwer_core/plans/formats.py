"""The design file and the link. Both hold the same JSON; see docs/formats.md."""

import base64
import json
import zlib
from typing import Any

import msgspec

from pwer_core.errors import InputError, quoted
from pwer_core.limits import limit
from pwer_core.plans import departures, migrations
from pwer_core.plans.entry import Stored
from pwer_core.plans.setup import Setup

FORMAT = "pwer-design"
MAX_FILE_MB = 20  # bounds the memory that a foreign file can take
_MAX_UNPACKED_LINK = 1 << 21  # a short link must not unpack into a huge one


class _Header(msgspec.Struct):
    format: str = ""
    version: int = 0


class _File(Stored, frozen=True):
    format: str
    version: int
    setup: Setup


def to_file(setup: Setup) -> bytes:
    """Indented UTF-8 JSON."""
    return msgspec.json.format(_encode(setup), indent=1) + b"\n"


def from_file(content: bytes, what: str = "file") -> Setup:
    """The set-up in a design file, checked throughout."""
    if len(content) > MAX_FILE_MB << 20:
        raise InputError(f"The {what} is larger than {MAX_FILE_MB} MB, so it is no design {what}.")
    try:
        # Editors on Windows add byte-order marks, or save as UTF-16.
        text = content.decode(json.detect_encoding(content))
        header = msgspec.json.decode(text, type=_Header)
        if header.format != FORMAT or header.version < 1:
            raise InputError("It names no format and version of this calculator.")
        if header.version > migrations.latest():
            raise InputError(
                f"It has format version {header.version}, and this installation reads up to "
                f"version {migrations.latest()}. Update the calculator."
            )
        document = msgspec.json.decode(text)
        if isinstance(document.get("setup"), dict):
            migrations.upgrade(document["setup"], header.version)
        setup = msgspec.convert(document, _File).setup
        setup.check()
        # A set-up's parts are no Structs, and would pass over a misspelt field.
        for part in "analysis", "monitoring":
            _refuse_unknown(document["setup"].get(part), msgspec.to_builtins(getattr(setup, part)))
    except UnicodeError:
        raise InputError(f"The design {what} cannot be opened. It is not UTF-8 text.") from None
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"The design {what} is damaged: {str(error)[:200]}.") from None
    except InputError as error:
        raise InputError(f"The design {what} cannot be opened. {error}") from None
    return setup


def to_link(setup: Setup) -> str | None:
    """The value of the address's `design` parameter, or None if it would be too long."""
    most = limit("MAX_LINK_LENGTH")
    if setup.analysis is not None and not setup.analysis.in_link:
        setup = msgspec.structs.replace(setup, analysis=None)
    if setup.monitoring is not None and not setup.monitoring.in_link:
        setup = msgspec.structs.replace(setup, monitoring=None)
    if setup.monitoring is not None and setup.analysis is None:
        log = departures.without_set_ups(setup.monitoring)
        setup = msgspec.structs.replace(setup, monitoring=log)
    content = _encode(setup)
    if len(content) > min(_MAX_UNPACKED_LINK, 40 * most):
        return None
    token = base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")
    return token if len(token) <= most else None


def from_link(token: str) -> Setup:
    """The set-up in a link."""
    too_large = InputError("The design link is too large. Ask for the design file instead.")
    if len(token) > max(limit("MAX_LINK_LENGTH"), 1 << 16):
        raise too_large
    unpacker = zlib.decompressobj()
    try:
        packed = base64.urlsafe_b64decode(token.strip() + "==")
        content = unpacker.decompress(packed, _MAX_UNPACKED_LINK)
    except (ValueError, zlib.error):
        content = b""
    if unpacker.unconsumed_tail and content:
        raise too_large
    if not unpacker.eof:
        raise InputError(
            "The design link is damaged or was cut short. Copy it again, or ask for the file."
        )
    return from_file(content, "link")


def _encode(setup: Setup) -> bytes:
    return msgspec.json.encode(_File(FORMAT, migrations.latest(), setup))


def _refuse_unknown(given: object, known: Any) -> None:
    if isinstance(given, dict):
        for name, value in given.items():
            if name not in known:
                raise InputError(f"The analysis has the unknown field {quoted(name)}.")
            _refuse_unknown(value, known[name])
    elif isinstance(given, list):
        for pair in zip(given, known, strict=True):
            _refuse_unknown(*pair)
