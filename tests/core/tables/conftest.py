import importlib

import pytest

from pwer_core.errors import InputError
from pwer_core.tables import isolation
from pwer_core.tables.native.extract import Refusal


@pytest.fixture(scope="module")
def in_process():
    """For sound files: saves the start of a process at every read."""

    def run(kind, request):
        reader = importlib.import_module(f"pwer_core.tables.native.{kind.reader}")
        try:
            return reader.read(request)
        except Refusal as refusal:
            raise InputError(str(refusal)) from None

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(isolation, "run", run)
        yield
