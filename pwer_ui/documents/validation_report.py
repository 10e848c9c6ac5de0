"""The record of this installation's checks."""

import pandas as pd

from pwer_ui.content import validation, wording
from pwer_ui.documents.document import Document


def validation_report(data: pd.DataFrame) -> Document:
    """The verdict, and every check."""
    report = Document("Validation record")
    report.text(validation.verdict(data), wording.COMPARED)
    report.table(validation.checks(data))
    return report
