"""The record of this installation's checks."""

import platform
from datetime import datetime

import pandas as pd

from pwer_ui.content import references, validation
from pwer_ui.content.tables import Table
from pwer_ui.documents.document import Document, versions


def validation_report(data: pd.DataFrame, when: datetime) -> Document:
    """The verdict and any failure first, then every figure by method. `when` is in UTC."""
    report = Document(f"Validation record: {'passed' if data.passed.all() else 'FAILED'}")
    report.text(validation.verdict(data))
    if failed := validation.failures(data):
        report.table(failed)
    report.table(validation.overview(data))
    report.text(
        validation.sources(data),
        f"{validation.SCOPE} The criteria are those of {references.PWER} and of "
        f"{references.CRITERIA}.",
    )
    run = {
        "Checked on": f"{when:%Y-%m-%d, %H:%M} UTC",
        "Software": versions(),
        "System": platform.platform(),
        "Reviewed by, date and signature": "",
    }
    report.table(Table("This run", pd.Series(run).rename_axis("Item").to_frame("Entry")))
    report.heading("The figures, by method", new_page=True)
    for table, note in validation.by_method(data).values():
        report.table(table, note)
    return report
