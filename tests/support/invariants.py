"""What must hold of a warehouse after any command, read from its public tables alone."""

import json

# Each of these finds what cannot be. The depot's trains take ten containers.
FAULTS = {
    "a tractor is in two places at once": """
        FROM routes a JOIN routes b USING (tractor_id)
        WHERE a.home_hub NOTNULL AND (a.plan_date, a.leg) < (b.plan_date, b.leg)
            AND coalesce(b.loads_at, b.departs_at) < a.done_at - INTERVAL 1 SECOND
    """,
    "a tractor jumps": """
        FROM routes a JOIN routes b USING (run_id, tractor_id)
        WHERE b.leg = a.leg + 1 AND a.destination <> b.origin
    """,
    "a container leaves before it is there": """
        FROM routes JOIN trains USING (run_id, train_id, train_date)
        WHERE unloads_at > trains.departs_at
    """,
    "a container is in two places": """
        SELECT order_id, container FROM container_history
        GROUP BY ALL HAVING count(*) FILTER (is_last) <> 1
    """,
    "a container is moved twice": """
        FROM container_history a JOIN container_history b USING (order_id, container)
        WHERE b.step = a.step + 1 AND a.event IN ('planned', 'went') AND b.event = 'planned'
    """,
    "a container is hauled that its order does not have": """
        FROM (
            SELECT run_id, order_id, count(*) FILTER (cargo = 'full') AS hauled
            FROM routes GROUP BY ALL
        )
        JOIN orders USING (run_id, order_id) JOIN order_ledger ON order_ledger.order_id = demand_id
        WHERE hauled > ordered
    """,
    "the manifests are not the ledger's": """
        FROM order_ledger LEFT JOIN (
            SELECT order_id, sum(containers) AS aboard FROM manifests GROUP BY ALL
        ) USING (order_id)
        LEFT JOIN (
            -- The actuals may say that more went than were planned, and name no train.
            SELECT order_id, count(*) AS on_no_train FROM container_history
            WHERE is_last AND event = 'went' AND train_id ISNULL GROUP BY ALL
        ) USING (order_id)
        WHERE order_id LIKE 'export%'
            AND coalesce(aboard, 0) + coalesce(on_no_train, 0) <> gone + booked
    """,
    "the shipments are not the ledger's": """
        FROM order_ledger JOIN (
            SELECT order_id, count(*) AS listed, count(*) FILTER (state = 'gone') AS listed_gone
            FROM shipments GROUP BY ALL
        ) USING (order_id)
        WHERE (listed, listed_gone) <> (ordered, gone)
    """,
    "the shipments' costs are not the days'": """
        FROM (SELECT coalesce(sum(cost), 0) AS shared FROM shipments),
            (SELECT coalesce(sum(total_cost), 0) AS spent FROM daily_kpis),
            (
                SELECT coalesce(sum(cost), 0) AS unused
                FROM trains ANTI JOIN manifests USING (train_id, train_date)
            ),
            (SELECT coalesce(sum(cancelled_train_cost), 0) AS cancelled FROM daily_kpis)
        WHERE abs(shared - (spent + cancelled - unused)) > 0.01
    """,
    "a number is on two containers": """
        SELECT container_no FROM shipments WHERE container_no NOTNULL
        GROUP BY ALL HAVING count(*) > 1
    """,
    "a number is hauled twice": """
        SELECT run_id, container_no FROM routes WHERE container_no NOTNULL AND cargo = 'full'
        GROUP BY ALL HAVING count(*) > 1
    """,
    "a container is delivered before its train is in": """
        FROM container_history AS delivery
        JOIN container_history AS ride USING (order_id, container)
        JOIN manifests ON (manifests.order_id, manifests.train_id, manifests.train_date)
            = (ride.order_id, ride.train_id, ride.train_date)
        WHERE delivery.is_last AND delivery.event = 'planned' AND delivery.step = ride.step + 2
            AND ride.next_move = 'onward' AND delivery.train_id ISNULL
            AND delivery.done_at < manifests.arrives_at
    """,
    "an order has more empty boxes than containers": """
        FROM orders JOIN order_ledger ON order_ledger.order_id = demand_id
        WHERE cargo = 'empty_box' AND containers > ordered
    """,
    "a plan makes a train too heavy": "FROM trains WHERE containers > 0 AND tonnes > max_tonnes",
    "a committed train is paid on another date": """
        FROM trains WHERE committed AND cost > 0 AND plan_date <> train_date
    """,
    "a train is too full": """
        SELECT train_id FROM manifests GROUP BY train_id, train_date HAVING sum(containers) > 10
    """,
}


class Consumer:
    """Another system, which reads only `plan_events` and the JSON files."""

    def __init__(self):
        self.last_event_id, self.plans = 0, {}

    def catch_up(self, workspace, rows):
        new = f"event_id > {self.last_event_id} ORDER BY event_id"
        events = rows(f"SELECT event_id, plan_date FROM plan_events WHERE {new}")
        for self.last_event_id, date in events:
            file = workspace / f"reports/{date}/plan-{date}.json"
            self.plans.pop(date, None)
            if file.exists():
                plan = json.loads(file.read_bytes())
                self.plans[date] = plan["plan_uid"], len(plan["routes"])

    def has_the_current_plans(self, rows):
        current = rows("""
            SELECT runs.plan_date, plan_uid, count(leg) FROM runs LEFT JOIN routes USING (run_id)
            WHERE is_current GROUP BY ALL
        """)
        return self.plans == {date: tuple(plan) for date, *plan in current}
