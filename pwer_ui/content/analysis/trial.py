"""A trial's patient data, fitted."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pwer_core.analysis import Choices, Estimates, FileChoice, Paper, Request, Sample
from pwer_core.plans import StrataEntry
from pwer_ui.content.analysis import results
from pwer_ui.content.tables import Table


@dataclass(frozen=True, eq=False)
class Trial:
    """The analysed patients and the estimates."""

    name: str
    files: tuple[FileChoice, ...]
    request: Request
    summary: Sample
    estimates: Estimates
    left_out: dict[str, int]
    second: dict[str, int]
    file_names: tuple[str | None, ...]  # None for the synthetic example

    @property
    def choices(self) -> Choices:
        """All that the user chose."""
        return Choices(self.files, self.request)

    @property
    def counts(self) -> StrataEntry:
        """The observed strata."""
        patients = self.summary.patients
        sizes = zip(patients.masks.tolist(), patients.stratum_sizes[0].tolist(), strict=True)
        return StrataEntry.of(patients.names, "counts", dict(sizes))

    @property
    def account(self) -> pd.Series:
        """What became of every row of the first file."""
        return pd.Series({**self.summary.account, **self.left_out})

    def accounts(self) -> list[Table]:
        """What became of every row, for each file."""
        first = self.account
        if not self.second:
            return [results.account(first)]
        return [
            results.account(first, "The first file's rows"),
            results.account(pd.Series(self.second), "The second file's rows"),
        ]

    def cells(self) -> Table:
        """Patients and mean outcome in each analysed cell."""
        summary = self.summary.patients
        mean, values = "Event rate" if summary.binary else "Mean", summary.means
        if summary.event is not None:
            mean, values = "Events", summary.by_cell(summary.event.astype(float))
        named = self.counts.stratum_names.of_mask
        rows = [
            (named(int(summary.masks[row])), summary.arms[arm], size, value)
            for row, arm in zip(*summary.cells.used.nonzero(), strict=True)
            for size in [int(summary.sizes[0, row, arm])]
            for value in [values[0, row, arm] if size else None]
        ]
        data = pd.DataFrame(rows, columns=["Stratum", "Arm", "Patients", mean])
        return Table(
            "Cells", data.set_index("Stratum"), {mean: "{:.4g}".format, "Events": "{:,.0f}".format}
        )

    @cached_property
    def paper(self) -> Paper:
        """The results by arm."""
        return Paper(self.estimates)

    @property
    def kaplan_meier(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The curves and the medians of a time to event."""
        return self.paper.kaplan_meier
