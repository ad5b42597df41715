"""Chosen designs as the variants of a result."""

from collections.abc import Collection

from problems.redundancy.designs import design_rows
from problems.redundancy.formulation import measures_of, only_chosen
from problems.redundancy.options import StageOptions
from problems.redundancy.study import RedundancyStudy
from problems.redundancy.wording import outlines, ranked_labels
from problems.result import Variant
from solvers.arrays import Ints


def variants_of(
    study: RedundancyStudy,
    options: StageOptions,
    choices: Ints,
    families: Collection[str],
    ranked: bool,
) -> list[Variant]:
    """A variant for each row of choices, with these families of measures."""
    chosen, among = only_chosen(options, choices)
    parts = zip(
        ranked_labels(chosen, among) if ranked else outlines(chosen, among),
        design_rows(chosen, among),
        measures_of(study, chosen, among, families),
        strict=True,
    )
    return [Variant(rank if ranked else 0, *part) for rank, part in enumerate(parts, start=1)]
