"""What street turns save: each day as it is, and with `box_pool` blank.

python -m benchmarks.street_turns [DAY ...]
"""

import sys
from dataclasses import replace

import landbridge
from benchmarks import days
from benchmarks.scale import TARGETS

DAYS = [f"shuttle-{seed}" for seed in range(311, 315)]


def main(names: list[str] = DAYS) -> None:
    gap, seconds = TARGETS["shuttle"]
    print("| Day | Street turns | Tractor km | Tractors | Collection cost | Gap | Solve time |")
    print("|---" * 7 + "|")
    for name in names:
        day = days.read(name, seconds, gap)
        blank = {id: replace(order, box_pool=None) for id, order in day.orders.items()}
        for title, each in ((f"`{name}`", day), ("with no pool", replace(day, orders=blank))):
            kpis = landbridge.solve(each).kpis.row(0, named=True)
            print(
                f"| {title} | {kpis['street_turns']} | {kpis['loaded_km'] + kpis['empty_km']:,.0f} "
                f"| {kpis['tractors']} | {kpis['collection_cost']:,.0f} | {kpis['gap']:.2%} "
                f"| {kpis['solve_seconds']:.1f} s |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:] or DAYS)
