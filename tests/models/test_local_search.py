"""The compiled local search on its own, where nothing filters out a bad result."""

import pytest

from landbridge.models.check import check
from landbridge.models.day import Order
from landbridge.models.network import defuzzify
from landbridge.models.search.plans.greedy import first_plan
from landbridge.models.search.plans.rota import reroute
from support.days import make_day, random_day


def annealed(day, seed):
    draft = first_plan(defuzzify(day))
    everyone = range(draft.tours.total())
    return draft, reroute(draft, everyone, 300.0, seed) if everyone else draft


@pytest.mark.parametrize("seed", range(25))
def test_annealing_keeps_every_rule_and_never_ends_dearer(seed):
    day = random_day(seed, containers=60)
    before, after = annealed(day, seed)
    verdict = check(day, after.plan())
    assert verdict.violations == ()
    assert verdict.objective <= before.objective + 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_tractors_freed_at_one_hub_are_not_sent_out_from_the_other(seed):
    km = {"H1 R1": 100, "H1 R2": 100, "H2 R1": 130, "H2 R2": 130, "R1 R2": 150}
    orders = [Order("there", "R1", "R2", 14), Order("back", "R2", "R1", 9)]
    day = make_day(km, orders, stations={"H1": {"tractors": 3}, "H2": {"tractors": 9}})
    assert check(day, annealed(day, seed)[1].plan()).violations == ()
