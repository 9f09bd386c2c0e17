"""Vertices that must, or must not, be in the solution, and what follows from that."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from mvc.compiled.arrays import Mask
from mvc.errors import InputError, InvalidSolutionError
from mvc.graph import Graph
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.labels import unwrapped


@dataclass(frozen=True)
class Conditions:
    include: Mask
    exclude: Mask

    @staticmethod
    def of_labels(
        graph: Graph,
        problem: str,
        include: Iterable[Hashable] | None = None,
        exclude: Iterable[Hashable] | None = None,
    ) -> "Conditions":
        """Make the conditions from labels. Refuse those that no solution meets, and say why."""
        wanted, barred = (
            mask_of_option(graph, "include", include),
            mask_of_option(graph, "exclude", exclude),
        )
        if include is None and exclude is None:
            return Conditions(wanted, barred)
        for label in graph.labels_of(wanted & barred)[:1]:
            raise InputError(f"{label!r} is both included and excluded")
        try:
            CHECKS[problem](graph, ~barred if problem == "cover" else wanted)
        except InvalidSolutionError as error:
            noun = problem.replace("-", " ")
            verb = "excludes" if problem == "cover" else "includes"
            raise InputError(f"no {noun} {verb} all those vertices: {error}") from None
        return Conditions(wanted, barred)

    def settle(self, graph: Graph, problem: str) -> tuple[Mask, Mask]:
        """Return the vertices that every solution holds, and those that are still free.

        The first, with any solution among the second, make a solution that meets the conditions.
        """
        inside, outside = self.include.copy(), self.exclude.copy()
        if problem == "clique":
            outside |= _neighbors_among(graph, self.include) < np.count_nonzero(self.include)
        else:
            spared, covering = (outside, inside) if problem == "cover" else (inside, outside)
            covering |= _neighbors_among(graph, spared) > 0
            covering[graph.loops] = True
        return inside, ~(inside | outside)

    def sha256(self) -> str:
        """Return a hash of the vertices that are included and excluded, by number."""
        import hashlib  # most solves need none

        return hashlib.sha256(np.packbits([self.include, self.exclude]).tobytes()).hexdigest()

    def fingerprint(self) -> str | None:
        """Return that hash, or None if there are no conditions."""
        return self.sha256() if self.include.any() or self.exclude.any() else None

    def are_met_by(self, solution: Mask) -> bool:
        return not ((self.include & ~solution) | (self.exclude & solution)).any()


def _neighbors_among(graph: Graph, chosen: Mask) -> np.ndarray | int:
    if not chosen.any():
        return 0
    return np.bincount(graph.targets[np.repeat(chosen, graph.degrees)], minlength=len(chosen))


def mask_of_option(graph: Graph, name: str, labels: Iterable[Hashable] | None) -> Mask:
    if labels is None:
        return np.zeros(graph.vertex_count, np.bool_)
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise InputError(f"{name}= takes a list of labels, such as [{labels!r}]")
    listed = unwrapped(labels)
    # True and False would pass for the vertices 1 and 0.
    if _has_truth_values(listed) and not _has_truth_values(graph.labels):
        raise InputError(f"{name}= takes labels, not a mask of True and False")
    try:
        return mask_of_labels(graph, listed)
    except InvalidSolutionError as error:
        raise InputError(f"cannot {name} it: {error}") from None
    except InputError:
        raise InputError(f"{name}= takes a flat list of labels") from None


def _has_truth_values(labels: Iterable[Hashable]) -> bool:
    return any(isinstance(label, bool | np.bool_) for label in labels)
