"""The header of a text file or sheet, and the names of the columns."""

from collections.abc import Sequence

from pwer_core.errors import InputError, listed, quoted

UNNAMED = "Unnamed column"


def require(head: list[list[str]], header: int | None, notes: list[str]) -> int:
    """The header's row number, if that row can be one."""
    filled = [any(cell.strip() for cell in row) for row in head]
    if not any(filled):
        raise InputError("The file holds no table.")
    if header is None:
        raise InputError(
            "The table's first row holds numbers where column names belong. Add a header row, "
            "or say which row it is."
        )
    if header > len(head) or not filled[header - 1]:
        raise InputError(f"Row {header:,} is empty, so it cannot be the header. Choose another.")
    if skipped := sum(filled[: header - 1]):
        notes.append(f"The header is row {header}. Lines skipped above it: {skipped}.")
    return header


def note_skipped(rows: list[list[str]], notes: list[str]) -> None:
    """Say which rows below the header were taken for units, notes or totals."""
    starts = [next(filter(str.strip, row)) for row in rows if any(map(str.strip, row))]
    if starts:
        notes.append(f"Rows left out as units, notes or totals: {listed(starts, 4)}.")


def names(header: Sequence[object], notes: list[str]) -> list[str]:
    """A distinct name for each column."""
    found: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        base = name = " ".join(str(cell).split()) or f"{UNNAMED} {position}"
        copy = 1
        while name in found:
            copy += 1
            name = f"{base} ({copy})"
        if name != base:
            notes.append(f"A second column named {quoted(base)} is called {quoted(name)} here.")
        found[name] = None
    return list(found)
