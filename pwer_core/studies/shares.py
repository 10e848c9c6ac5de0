"""A design's strata, and the designs that differ from it in one stratum's share."""

from collections.abc import Sequence

import numpy as np

from pwer_core.arrays import Floats
from pwer_core.control import batch
from pwer_core.control.error_control import control_of
from pwer_core.errors import InputError
from pwer_core.model import strata
from pwer_core.model.design import Design, model_of
from pwer_core.model.trial import TrialModel


def share_of(design: Design, stratum: Sequence[str]) -> float:
    """The prevalence of the stratum of these populations."""
    model = model_of(design)
    return float(model.prevalence[model.masks == _mask(design, stratum)].sum())


def vary_share(design: Design, stratum: Sequence[str], shares: Floats) -> tuple[TrialModel, Floats]:
    """The model with room for the stratum, and its prevalences for each of `shares`."""
    model, mask = model_of(design), _mask(design, stratum)
    masks = np.union1d(model.masks, [mask])
    if len(masks) == 1:
        raise InputError("This is the only stratum with patients, so its share cannot change.")
    present = np.zeros(len(masks))
    present[np.searchsorted(masks, model.masks)] = model.prevalence
    others = np.where(masks == mask, 0, present)
    prevalence = np.outer(1 - shares, others / others.sum()) + np.outer(shares, masks == mask)
    return model.changed(masks=masks, prevalence=present), prevalence


def largest_strata(design: Design, most: int = 200) -> list[tuple[str, ...]]:
    """The strata to offer in a menu: all possible ones, or the largest where they are many."""
    model, masks = model_of(design), strata.all_masks(len(design.tested))
    if len(design.tested) > 5:
        masks = model.masks[np.argsort(-model.prevalence, kind="stable")[:most]]
    ordered = sorted(masks.tolist(), key=strata.reading_order)
    return [strata.members(mask, design.tested) for mask in ordered]


def main_stratum(design: Design) -> tuple[str, ...]:
    """The largest overlap; a stratum of one population only if there is no other."""
    return max(largest_strata(design), key=lambda each: (len(each) > 1, share_of(design, each)))


def _mask(design: Design, stratum: Sequence[str]) -> int:
    return sum(1 << design.tested.index(name) for name in stratum)


def quick_by_share(design: Design) -> bool:
    """Whether a share can vary, and all its values be solved at once. Each is a design."""
    return len(model_of(design).masks) > 1 and batch.vectorised(model_of(design))


def apart_and_nested(design: Design) -> tuple[list[str], list[str]]:
    """The populations that overlap no other, and those that lie in every other."""
    names, masks = design.tested, control_of(model_of(design)).masks
    own = [masks[inside] for inside in strata.membership(masks, len(names)).T]
    apart = [name for bit, name in enumerate(names) if (own[bit] == 1 << bit).all()]
    return apart, [n for bit, n in enumerate(names) if (own[bit] == (1 << len(names)) - 1).all()]
