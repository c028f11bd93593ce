"""The Pyomo model as a matrix, which the search slices and hands to HiGHS.

Going through Pyomo for each of thousands of solves would lose the simplex basis every time.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from landbridge.models.network import Floats, Ints
from landbridge.models.routes import Model


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise offset + cost·x with lower ≤ x ≤ upper and row_lower ≤ matrix·x ≤ row_upper."""

    matrix: Any  # a scipy.sparse.csc_array
    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    def part(self, columns: Ints, rows: Ints) -> Self:
        """Some columns and rows, with every other column held at its lower bound."""
        held = self.lower.copy()
        held[columns] = 0
        used = (self.matrix @ held)[rows]
        return replace(
            self,
            matrix=self.matrix[:, columns][rows].tocsc(),
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            row_lower=self.row_lower[rows] - used,
            row_upper=self.row_upper[rows] - used,
            offset=self.offset + float((self.cost * held).sum()),
        )

    def rows_of(self, columns: Ints) -> Ints:
        return np.unique(self.matrix[:, columns].indices).astype(np.int64)

    def fixing(self, columns: Ints, values: Floats | Ints | float) -> Self:
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def with_row(self, coefficients: Floats, at_least: float) -> Self:
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array([coefficients])], format="csc"),
            row_lower=np.append(self.row_lower, at_least),
            row_upper=np.append(self.row_upper, np.inf),
        )

    def with_columns(self, cost: Floats, matrix: Any, upper: float = np.inf) -> Self:
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, matrix], format="csc"),
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.zeros(len(cost))),
            upper=np.append(self.upper, np.full(len(cost), upper)),
        )


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the model's components are in the matrix, under their own names; -1 where absent."""

    runs: Ints
    rides: Ints
    left: Ints
    drive: Ints
    tractors: Ints
    early: Ints  # by slot
    trains_of_size: Ints  # by the first train of each group
    trains_from_hub: Ints
    slot_served: Ints  # rows from here on
    train_capacity: Ints
    train_min_load: Ints
    fleet: Ints
    order_needs_train: Ints


def to_matrix(model: Model) -> tuple[Program, Layout]:
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    position = {id(variable): j for j, variable in enumerate(form.columns)}
    position |= {id(row.constraint): i for i, row in enumerate(form.rows)}

    def positions(component: Any, length: int | None = None) -> Ints:
        found = np.full(len(component) if length is None else length, -1, np.int64)
        for index, item in component.items():
            found[index] = position[id(item)]
        return found

    sense = np.array([row.bound_type for row in form.rows])
    bounds = np.array([variable.bounds for variable in form.columns], np.float64)
    program = Program(
        matrix=sparse.csc_array(form.A, dtype=np.float64),
        cost=form.c.toarray()[0].astype(np.float64),
        lower=bounds[:, 0].copy(),
        upper=np.nan_to_num(bounds[:, 1], nan=np.inf),
        row_lower=np.where(sense <= 0, form.rhs, -np.inf),
        row_upper=np.where(sense >= 0, form.rhs, np.inf),
    )
    layout = Layout(
        runs=positions(model.runs),
        rides=positions(model.rides),
        left=positions(model.left),
        drive=positions(model.drive),
        tractors=positions(model.tractors),
        early=positions(model.early, len(model.slot_served)),
        trains_of_size=positions(model.trains_of_size, len(model.runs)),
        trains_from_hub=positions(model.trains_from_hub, len(model.runs)),
        slot_served=positions(model.slot_served),
        train_capacity=positions(model.train_capacity, len(model.runs)),
        train_min_load=positions(model.train_min_load, len(model.runs)),
        fleet=positions(model.fleet),
        order_needs_train=positions(model.order_needs_train, len(model.rides)),
    )
    return program, layout
