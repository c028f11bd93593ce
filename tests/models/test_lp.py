"""HiGHS, as the search uses it."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from landbridge.models.network import defuzzify
from landbridge.models.search.control import Control
from landbridge.models.search.draft import Draft
from landbridge.models.search.lp.highs import Lp
from landbridge.models.search.lp.program import Program
from support.days import random_day


def test_an_lp_full_of_penalties_is_solved_and_priced_in_money():
    """It comes from a synthetic day with a backlog. HiGHS gives up on it as it stands."""
    arrays = dict(np.load(Path(__file__).with_name("backlog_lp.npz")))
    columns = tuple(arrays.pop(name) for name in ("data", "indices", "indptr"))
    matrix = sparse.csc_array(columns, shape=(len(arrays["row_lower"]), len(arrays["cost"])))
    lp = Lp(Program(matrix, **arrays), Control(Draft.empty(defuzzify(random_day(0))), 0.0))
    assert lp.solve() == pytest.approx(arrays["cost"] @ lp.values(), abs=0.01)
    assert lp.reduced_costs() == pytest.approx(arrays["cost"] - matrix.T @ lp.duals(), abs=1e-4)
