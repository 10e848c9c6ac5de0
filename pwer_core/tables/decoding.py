"""From bytes to text."""

import codecs
import re

import charset_normalizer

from pwer_core.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 936, 949)]
_RIVALS = {"cp1252": "cp1250", "cp1250": "cp1252"}
# Polish and Slovak letters in cp1250. In cp1252 they are signs such as ³, which no letter follows.
_CENTRAL = re.compile(rb"[\xa3\xa5\xaf\xb3\xb9\xbc\xbe][A-Za-z\xc0-\xff]{2}|[a-z]\xbf[a-z]")


def text_of(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """A text file's content."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:2000]
    if not marked and encoding in (None, "utf-16") and start.count(0) > len(start) / 8:
        even, odd = start[::2].count(0), start[1::2].count(0)
        if min(even, odd) * 4 < max(even, odd):
            encoding = "utf-16-le" if odd > even else "utf-16-be"
    if encoding := encoding or marked:
        return _decoded(content, encoding)
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        if _mostly_utf8(content):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"The file is UTF-8 but for line {line}. Correct that line, or set the encoding."
            ) from None
    return content.decode(_code_page(content, notes), errors="replace")


def recoded(texts: set[str], encoding: str | None, notes: list[str]) -> dict[str, str]:
    """What each text of a binary file says, given its bytes as Latin-1."""
    raw = {text: text.encode("latin-1", "replace") for text in sorted(texts)}
    if encoding:
        if _decoded(b"ordinary", encoding) != "ordinary" and raw:
            raise InputError(
                f"A file of this format cannot be {encoding}. Choose another encoding."
            )
        return {text: _decoded(content, encoding) for text, content in raw.items()}
    sample = b"\n".join(raw.values())
    # A field of fixed width may end in the middle of a letter, so UTF-8 need not be flawless.
    encoding = "utf-8" if not raw or _mostly_utf8(sample) else _code_page(sample, notes)
    return {text: content.decode(encoding, "replace") for text, content in raw.items()}


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError:
        raise InputError(
            f"The file is not {encoding} text. Choose another encoding, or save it as UTF-8 CSV."
        ) from None
    except (LookupError, ValueError, TypeError):
        raise InputError(f"{quoted(encoding)} is no known encoding.") from None


def _mostly_utf8(content: bytes) -> bool:
    """Where most letters are valid UTF-8, a code page would garble them all."""
    lenient = content.decode(errors="replace")
    return len(lenient) - len(lenient.encode("ascii", "ignore")) > 2 * lenient.count("\ufffd")


def _code_page(content: bytes, notes: list[str]) -> str:
    # Digits drown the few letters that tell code pages apart, so only those words are shown.
    found = re.findall(rb"[^\t\n\r,;\"]+", content[: 1 << 22])
    words = list(dict.fromkeys(word for word in found if not word.isascii()))[:5000]
    encoding = _likeliest(b" ".join(words)[:20_000])
    example = words[0].decode(encoding, "replace") if words else None
    advice = (
        f"Check letters such as in {quoted(example)}." if example else "Check accented letters."
    )
    rival = _RIVALS.get(encoding, encoding)
    for word in b" ".join(words).split():
        ours, theirs = word.decode(encoding, "replace"), word.decode(rival, "replace")
        if ours != theirs and "\ufffd" not in theirs:
            advice = (
                f"That gives {quoted(ours)} where {rival} gives {quoted(theirs)}. If the second "
                "is right, set the encoding."
            )
            break
    notes.append(f"The file is not UTF-8 and was read as {encoding}. {advice}")
    return encoding


def _likeliest(sample: bytes) -> str:
    # A little Latin text fits several code pages equally; other scripts come in long runs.
    latin = len(re.findall(rb"[A-Za-z]", sample)) > len(re.findall(rb"[\x80-\xff]", sample))
    if latin and _CENTRAL.search(sample):
        return "cp1250"
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    return "cp1252" if best is None else best.encoding
