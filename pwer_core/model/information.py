"""How information grows from look to look, and the joint law that follows."""

from itertools import combinations
from typing import Any

import numpy as np

from pwer_core.arrays import Floats
from pwer_core.errors import InputError, quoted
from pwer_core.model import strata
from pwer_core.model.cells import divide, to_correlation
from pwer_core.model.law import JointLaw
from pwer_core.model.looks import CLOSEST, as_list, too_close
from pwer_core.model.sequential_law import SequentialLaw
from pwer_core.model.trial import TrialModel
from pwer_core.numerics.unions import FULL, Accuracy


def as_tested(model: TrialModel, log_rank: bool) -> TrialModel:
    """The log-rank test weights the strata by their cells' sizes, whatever the estimator."""
    differs = log_rank and model.treatments == "distinct" and model.estimator != "pooled"
    return model.kept(_pooled) if differs else model


def _pooled(model: TrialModel) -> TrialModel:
    return model.changed(estimator="pooled")


def planned_law(first: JointLaw, fractions: Floats, accuracy: Accuracy = FULL) -> SequentialLaw:
    """The law when every stratum has these fractions of its information."""
    ratios = np.minimum.outer(fractions, fractions) / np.maximum.outer(fractions, fractions)
    correlation = np.sqrt(ratios)[:, None, :, None] * first.correlation[:, None]
    size = len(fractions) * len(first.owners)
    return SequentialLaw(correlation.reshape(size, size), first, accuracy)


def observed_law(
    model: TrialModel, counts: Floats, accuracy: Accuracy = FULL, staying: Floats | None = None
) -> SequentialLaw:
    """The law at these cumulative counts, looks x the model's strata.

    `staying` is the share of each stratum's count at the look before that a look still holds.
    Those who left count as strangers wherever they went, which can only raise the bounds.
    """
    by_look = covariances(model, counts)
    looks, count = by_look.shape[:2]
    blocks = by_look[np.minimum.outer(np.arange(looks), np.arange(looks))]
    if staying is not None and (staying < 1).any():
        for first, later in combinations(range(looks), 2):
            shared = _still_shared(model, counts[: later + 1], staying, first)
            blocks[first, later] = blocks[later, first] = shared
    correlation = to_correlation(blocks.swapaxes(1, 2).reshape(looks * count, -1))
    return SequentialLaw(correlation, JointLaw(correlation[:count, :count]), accuracy)


def _still_shared(model: TrialModel, counts: Floats, staying: Floats, first: int) -> Floats:
    """The covariance of the look `first` with the last one."""
    steps = staying[first + 1 : len(counts)]
    if model.own_correlation is None:
        return np.asarray(covariances(model, counts[first] * steps.prod(axis=0)))
    # A given correlation knows no strata. It stays valid if all lose what the hardest hit does.
    before = counts[first:-1]
    lost = divide(held_by(model, before * (1 - steps)), held_by(model, before))
    return np.asarray(covariances(model, counts)[first] * (1 - lost.max(axis=1)).prod())


def held_by(model: TrialModel, counts: Floats) -> Floats:
    """Looks x populations: each one's information, as the variance of its sum."""
    return (counts * _weights(model)) @ model.cells.membership


def covariances(model: TrialModel, counts: Floats) -> Floats:
    """Looks x populations x populations: the covariance of the unstandardised statistics.

    Each is a sum over patients, so what two of them share is what both hold at the earlier look.
    Axes of `counts` before looks x strata run over trials.
    """
    inside = model.cells.membership.astype(float)
    shared = inside.T @ ((counts * _weights(model))[..., None] * inside)
    if model.own_correlation is not None:
        growth = np.diff(np.diagonal(shared, axis1=-2, axis2=-1), axis=-2, prepend=0)
        steps = np.sqrt(growth.clip(min=0))
        return np.cumsum(model.own_correlation * steps[..., None, :] * steps[..., None], axis=-3)
    same_arm = model.arm_of[:, None] == model.arm_of
    return shared * np.where(same_arm, 1, 1 / (1 + model.control_ratio))


def _weights(model: TrialModel) -> Floats:
    # A stratum split over more arms gives each contrast fewer patients. An estimator that weights
    # it by its patients all the same takes in more variance; one that goes by cell size, less.
    by_patients = model.estimator == "stratified" and model.allocation == "equal"
    return places(model) if by_patients else 1 / places(model)


def places(model: TrialModel) -> Floats:
    """Each stratum's patients for one patient in a treatment arm."""
    return model.control_ratio + model.cells.used[:, 1:].sum(axis=1)


def check_information(model: TrialModel, information: object) -> Floats:
    """Looks x strata, from one mapping of cumulative counts for each look held."""
    counts = check_counts(model, information)
    for look, stratum in np.argwhere(np.diff(counts, axis=0) < 0).tolist():
        raise InputError(
            f"{fall(model, counts, look + 1, stratum)}. Give cumulative counts, in order of time. "
            "For counts that were corrected, use monitor."
        )
    for index in np.flatnonzero(held_by(model, counts)[0] == 0):
        raise InputError(
            f"{quoted(model.tested[index])} has no information at look 1, and so no statistic. "
            "Hold the first look when every population has patients or events, or use monitor."
        )
    check_growth(model, counts)
    return counts


def check_counts(model: TrialModel, information: object) -> Floats:
    """`check_information`, whether or not the information grows."""
    given = as_list(information, "The counts of information", "[{'A': 55, 'B': 31, 'A&B': 76}]")
    if not given:
        raise InputError("The information holds no look. Give the counts of at least one.")
    return np.array([_one_look(model, each, look) for look, each in enumerate(given, 1)])


def fall(model: TrialModel, counts: Floats, look: int, stratum: int) -> str:
    """In words, that a stratum holds less at this look (from 0) than at the one before."""
    before, after = counts[look - 1 : look + 1, stratum]
    return (
        f"The information in stratum {_label(model, stratum)} falls from {before:g} at look "
        f"{look} to {after:g} at look {look + 1}"
    )


def check_growth(model: TrialModel, counts: Floats) -> None:
    """Refuse looks that are all but the same."""
    held = held_by(model, counts)
    for name, row in zip(model.tested, held.T.tolist(), strict=True):
        for look in range(1, len(row)):
            if row[look] > row[look - 1] and too_close(row[look - 1], row[look]):
                raise InputError(
                    f"The information of {quoted(name)} grows by under {CLOSEST:.2%} from look "
                    f"{look} to look {look + 1}: they are almost at once. Merge them."
                )
    for look in np.flatnonzero((np.diff(held, axis=0) == 0).all(axis=1)).tolist():
        raise InputError(
            f"Look {look + 2} has no more information than look {look + 1}. "
            "Give cumulative counts, and each look once."
        )


def _one_look(model: TrialModel, given: Any, look: int) -> Floats:
    try:
        _, sizes = strata.parse(given, model.populations)
    except InputError as error:
        raise InputError(f"In the information of look {look}: {error}") from None
    bits = 1 << np.array([model.populations.index(name) for name in model.tested])
    masks = (model.cells.membership @ bits).tolist()
    for mask in {mask for mask, size in sizes.items() if size > 0}.difference(masks):
        raise InputError(
            f"Look {look} has information in stratum "
            f"{quoted(strata.label(mask, model.populations))}, which the design leaves empty. "
            "Give that stratum a share in the design."
        )
    for stratum, mask in enumerate(masks):
        if mask not in sizes:
            raise InputError(
                f"The information of look {look} lacks stratum {_label(model, stratum)}. "
                "Give its cumulative count, or 0."
            )
        if sizes[mask] > 1e15 or 0 < sizes[mask] < 1e-15:
            raise InputError(
                f"The information in stratum {_label(model, stratum)} at look {look} is "
                f"{sizes[mask]:g}. Give a count of patients or events."
            )
    return np.array([sizes[mask] for mask in masks])


def _label(model: TrialModel, stratum: int) -> str:
    return quoted(strata.label(int(model.masks[stratum]), model.tested))
