-- Views for reporting on the current plans.

CREATE OR REPLACE VIEW main.daily_kpis AS
SELECT
    run_id,
    plan_date,
    containers_planned,
    containers_unplanned,
    containers_planned / nullif(containers_planned + containers_unplanned, 0) AS planned_share,
    trains,
    load_factor,
    tractors,
    empty_km / nullif(loaded_km + empty_km, 0) AS empty_share,
    total_cost,
    total_cost / nullif(containers_planned, 0) AS cost_per_container,
    gap
FROM main.kpis
ORDER BY plan_date;

CREATE OR REPLACE VIEW main.service_load_factors AS
WITH cancelled AS (
    SELECT train_id, train_date, hub, terminal, max(plan_date) AS found_on
    FROM internal.moves
    WHERE containers < 0 AND run_id IN (SELECT run_id FROM main.runs WHERE is_current)
    GROUP BY train_id, train_date, hub, terminal
),

-- A departure is in several days' horizons. The last of them knows its whole load.
departures AS (
    SELECT
        train_id, train_date, hub, terminal, capacity,
        containers + booked_earlier AS aboard,
        runs AND (found_on IS NULL OR found_on < plan_date) AS runs
    FROM main.trains
    LEFT JOIN cancelled USING (train_id, train_date, hub, terminal)
    QUALIFY row_number() OVER (PARTITION BY train_id, train_date ORDER BY plan_date DESC) = 1
)

SELECT
    train_id,
    hub,
    terminal,
    count(*) AS departures,
    count(*) FILTER (WHERE runs) AS departures_run,
    coalesce(sum(aboard) FILTER (WHERE runs), 0)::BIGINT AS containers,
    coalesce(sum(capacity) FILTER (WHERE runs), 0)::BIGINT AS capacity,
    sum(aboard) FILTER (WHERE runs) / nullif(sum(capacity) FILTER (WHERE runs), 0) AS load_factor
FROM departures
GROUP BY train_id, hub, terminal
ORDER BY train_id, hub, terminal;

CREATE OR REPLACE VIEW main.tractor_days AS
SELECT
    run_id,
    plan_date,
    tractor_id,
    home_hub,
    min(departs_at) AS departs_at,
    max(arrives_at) AS returns_at,
    count(*) AS legs,
    count(order_id) AS containers,
    coalesce(sum(km) FILTER (WHERE order_id IS NOT NULL), 0) AS loaded_km,
    coalesce(sum(km) FILTER (WHERE order_id IS NULL), 0) AS empty_km,
    sum(cost) AS cost,
    home_hub || ' > ' || string_agg(destination, ' > ' ORDER BY leg) AS stops
FROM main.routes
GROUP BY run_id, plan_date, tractor_id, home_hub
ORDER BY plan_date, tractor_id;

-- A route's cost is shared equally by the containers that it hauls, and a train's cost equally by
-- those that the same day's plan puts on it. Only an edited plan can have a route that hauls none.
CREATE OR REPLACE VIEW main.order_costs AS
WITH hauls AS (
    SELECT
        run_id,
        plan_date,
        order_id,
        (order_id IS NOT NULL AND train_id IS NULL)::BIGINT AS delivered,
        count(order_id) OVER route AS hauled,
        sum(cost) OVER route AS route_cost,
        leg
    FROM main.routes
    WINDOW route AS (PARTITION BY run_id, tractor_id)
),

shares AS (
    SELECT
        run_id, plan_date, order_id,
        delivered AS containers,
        route_cost / greatest(hauled, 1) AS road_cost,
        0 AS access_cost,
        0 AS train_cost
    FROM hauls
    WHERE order_id IS NOT NULL OR (hauled = 0 AND leg = 1)

    UNION ALL
    SELECT
        run_id, loads.plan_date, order_id,
        loads.containers,
        0,
        loads.cost,
        trains.cost * loads.containers / trains.containers
    FROM main.train_loads AS loads
    JOIN main.trains AS trains USING (run_id, train_id, train_date)
)

SELECT
    run_id,
    plan_date,
    order_id,
    sum(containers)::BIGINT AS containers,
    sum(road_cost) AS road_cost,
    sum(access_cost) AS access_cost,
    sum(train_cost) AS train_cost,
    sum(road_cost + access_cost + train_cost) AS cost
FROM shares
GROUP BY run_id, plan_date, order_id
ORDER BY plan_date, order_id;

CREATE OR REPLACE VIEW main.backlog AS
WITH aged AS (
    SELECT
        run_id,
        order_id,
        plan_date - coalesce(ready_date, min(plan_date) OVER (PARTITION BY demand_id)) AS age_days
    FROM main.orders
)

SELECT
    run_id,
    plan_date,
    age_days,
    reason,
    count(*) AS orders,
    sum(containers)::BIGINT AS containers,
    sum(penalty) AS penalty
FROM main.unplanned
JOIN aged USING (run_id, order_id)
GROUP BY run_id, plan_date, age_days, reason
ORDER BY plan_date, age_days DESC, reason;
