"""The one bridge from Pyomo to HiGHS: a model becomes a matrix, and a matrix is loaded.

Pyomo's own interface loses the simplex basis whenever a column is added, shows no incumbents, and
swallows the logs of other threads.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from landbridge.models.network import Floats, Ints

Model = Any  # Pyomo builds its components at run time

# At the default of 1e-6, a rounding error times a penalty is real money, and one times a big-M is
# later than the checker allows.
STRICT_INTEGERS = {"mip_feasibility_tolerance": 1e-8}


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

    def with_at_most(self, column: int, other: int) -> Self:
        """With the row `column` ≤ `other`."""
        row = np.zeros(len(self.cost))
        row[[column, other]] = -1, 1
        return self.with_row(row, 0)

    def with_columns(self, cost: Floats, matrix: Any, upper: float = np.inf) -> Self:
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, matrix], format="csc"),
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.zeros(len(cost))),
            upper=np.append(self.upper, np.full(len(cost), upper)),
        )

    def with_sums(self, terms: Any) -> tuple[Self, Ints]:
        """With a column that equals each row of the matrix `terms`. Also those columns."""
        count, first = terms.shape
        zeros = np.zeros(count)
        blocks = [[self.matrix, None], [terms, -sparse.eye_array(count)]]
        program = replace(
            self,
            matrix=sparse.block_array(blocks, format="csc"),
            cost=np.append(self.cost, zeros),
            lower=np.append(self.lower, terms @ self.lower),
            upper=np.append(self.upper, terms @ self.upper),
            row_lower=np.append(self.row_lower, zeros),
            row_upper=np.append(self.row_upper, zeros),
        )
        return program, first + np.arange(count)


class CompiledModel(NamedTuple):
    """A linear Pyomo model as a matrix. A variable that is fixed or unused has no column."""

    program: Program
    variables: list[Any]  # by column
    constraints: list[Any]  # by row

    @property
    def integer(self) -> Ints:
        return np.flatnonzero([variable.is_integer() for variable in self.variables])

    def set_values(self, values: Floats) -> None:
        """Give the model's variables a solution, with whole numbers made exact."""
        for variable, value in zip(self.variables, values, strict=True):
            exact = round(value) if variable.is_integer() else value
            variable.set_value(exact, skip_validation=True)


def compile_model(model: Model) -> CompiledModel:
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    sense = np.array([row.bound_type for row in form.rows])
    # A missing bound is None, which becomes NaN.
    lower, upper = np.array([each.bounds for each in form.columns], np.float64).reshape(-1, 2).T
    program = Program(
        matrix=sparse.csc_array(form.A, dtype=np.float64),
        cost=form.c.toarray()[0].astype(np.float64),
        lower=np.where(np.isnan(lower), -np.inf, lower),
        upper=np.where(np.isnan(upper), np.inf, upper),
        row_lower=np.where(sense <= 0, form.rhs, -np.inf),
        row_upper=np.where(sense >= 0, form.rhs, np.inf),
        offset=float(form.c_offset[0]),
    )
    return CompiledModel(program, form.columns, [row.constraint for row in form.rows])


def load(program: Program, options: Mapping[str, object], integer: Ints | None = None) -> Any:
    """HiGHS with the program loaded. It is silent, and uses one thread so that it repeats."""
    highs: Any = highspy.Highs()
    set_options(highs, {"output_flag": False, "parallel": "off", **options})
    matrix, integrality = program.matrix, np.zeros(len(program.cost), np.int32)
    if integer is not None:
        integrality[integer] = 1
    highs.passModel(
        *(matrix.shape[1], matrix.shape[0], matrix.nnz),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), program.offset),
        *(program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, integrality),
    )
    return highs


def set_options(highs: Any, options: Mapping[str, object]) -> None:
    for name, value in options.items():
        highs.setOptionValue(name, value)


def best_values(highs: Any) -> Floats | None:
    """By column, after a run: the best solution, if it has found any."""
    status = highs.getInfo().primal_solution_status
    found = status == highspy.SolutionStatus.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None
