"""Mangled bytes give a table or an InputError, and nothing else."""

import contextlib
import gzip
import io
import random
import zipfile

import pandas as pd
import pytest

import pwer_core as pw
from pwer_core.tables.table import survey
from tests.core.analysis.synthetic import FAULTS
from tests.core.tables.writers import ALL

pytestmark = pytest.mark.slow

TABLE = pd.read_csv(FAULTS / "base.csv").rename(columns=str.upper)


def mangled(content, chance):
    """Archives are damaged inside, where their checksums do not stop the reader at once."""
    if content.startswith(b"\x1f\x8b"):
        return gzip.compress(mangled(gzip.decompress(content), chance))
    if content.startswith(b"PK"):
        archive, output = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
        hit = chance.choice([n for n in archive.namelist() if "sheets/s" in n or "content." in n])
        with zipfile.ZipFile(output, "w") as copy:
            for name in archive.namelist():
                part = archive.read(name)
                copy.writestr(name, mangled(part, chance) if name == hit else part)
        return output.getvalue()
    changed = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(changed) + 1)
        new = chance.choice([chance.randbytes(1), b'"', b"\n", b",", b"\0", b"\xff", b"9"])
        changed[at : at + chance.choice([1, 1, 1, 1, 1, 0, 20, len(changed)])] = new
    return bytes(changed)


def sound(kind):
    stored = FAULTS.parent / "workbooks" / f"untidy.{kind}"
    return ALL[kind](TABLE) if kind in ALL else stored.read_bytes()


@pytest.mark.parametrize("kind", [*ALL, "xls", "xlsb"])
def test_a_table_or_a_message(kind):
    content, chance = sound(kind), random.Random(kind)
    for _ in range(200 if kind == "csv" else 2):
        broken = mangled(content, chance)
        with contextlib.suppress(pw.InputError):
            assert not pw.read_table(broken).empty
    with contextlib.suppress(pw.InputError):
        assert len(set(map(len, survey(broken).head))) <= 1
