"""Short ways to declare the Pyomo components of which both formulations are made."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
import pyomo.environ as pyo

from landbridge.models.network import NONE, Floats, Ints

Rule = TypeVar("Rule", bound=Callable[..., Any])


def equation(paper: str) -> Callable[[Rule], Rule]:
    """Marks the rule of a constraint, with its numbers in the paper and its meaning in words."""

    def mark(rule: Rule) -> Rule:
        vars(rule)["paper"] = paper
        return rule

    return mark


def add_rule(block: Any, rule: Callable[..., Any], *sets: Any) -> None:
    """Add a constraint that is named after its rule, with the rule's `equation` as its `doc`."""
    block.add_component(rule.__name__, pyo.Constraint(*sets, rule=rule, doc=vars(rule)["paper"]))


def ids(members: Iterable[Any], dimensions: int, doc: str) -> Any:
    return pyo.Set(initialize=list(members), dimen=dimensions, doc=doc)


def subsets(whole: Any, index: Any, owners: Ints | Sequence[int], doc: str) -> Any:
    """A subset of `whole` for each member of `index`. `owners` has each one's position, or NONE."""
    parts: list[list[Any]] = [[] for _ in index]
    for member, owner in zip(whole, np.asarray(owners).tolist(), strict=True):
        if owner != NONE:
            parts[owner].append(member)
    return pyo.Set(
        index, dimen=whole.dimen, initialize=dict(zip(index, parts, strict=True)), doc=doc
    )


def values(index: Any, given: Iterable[Any], doc: str) -> Any:
    """A parameter with a value for each member of `index`, in order."""
    return pyo.Param(
        index, initialize=dict(zip(index, given, strict=True)), within=pyo.Any, doc=doc
    )


def nonzeros(index: Any, given: Floats | Ints | Sequence[float], doc: str) -> Any:
    """Likewise for numbers that are nearly all zero."""
    stored = {index.at(i + 1): float(given[i]) for i in np.flatnonzero(given).tolist()}
    return pyo.Param(index, initialize=stored, default=0.0, doc=doc)


def weighted(weights: Any, variables: Any) -> Any:
    """Σ_i weights_i variables_i"""
    return pyo.quicksum(
        weight * variables[i] for i, weight in weights.extract_values_sparse().items()
    )
