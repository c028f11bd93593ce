-- Views for reporting on the current plans, less what has since been undone.

CREATE OR REPLACE VIEW main.daily_kpis AS
WITH moved AS (
    SELECT plan_date, sum(containers)::BIGINT AS containers
    FROM internal.standing_moves
    GROUP BY plan_date
),

loads AS (
    SELECT plan_date, count(*) AS aboard
    FROM internal.standing_trains
    JOIN internal.current_moves USING (train_id, train_date)
    WHERE containers > 0 AND moved_on <= plan_date
    GROUP BY plan_date
),

running AS (
    SELECT plan_date, count(*) AS trains, sum(capacity) AS capacity
    FROM internal.standing_trains
    WHERE containers > 0
    GROUP BY plan_date
),

first_open AS (
    SELECT plan_date, order_id, containers
    FROM main.orders
    WHERE cargo = 'full'
    QUALIFY plan_date = min(plan_date) OVER (PARTITION BY demand_id)
),

same_day AS (
    SELECT
        plan_date,
        coalesce(sum(moves.containers), 0) / nullif(sum(first_open.containers), 0) AS same_day_share
    FROM first_open LEFT JOIN internal.standing_moves AS moves USING (plan_date, order_id)
    GROUP BY plan_date
),

driven AS (
    SELECT plan_date, coalesce(sum(km) FILTER (cargo = 'full'), 0) / nullif(sum(km), 0) AS full_share
    FROM main.routes
    GROUP BY plan_date
),

cancelled AS (
    SELECT plan_date, sum(cost) AS cost
    FROM main.trains ANTI JOIN internal.standing_trains USING (run_id, train_id, train_date)
    GROUP BY plan_date
),

days AS (
    SELECT
        kpis.*,
        coalesce(moved.containers, 0) AS standing,
        coalesce(running.trains, 0) AS trains_run,
        coalesce(aboard, 0) / nullif(capacity, 0) AS fullness,
        coalesce(cancelled.cost, 0) AS saved
    FROM main.kpis
    LEFT JOIN moved USING (plan_date)
    LEFT JOIN loads USING (plan_date)
    LEFT JOIN running USING (plan_date)
    LEFT JOIN cancelled USING (plan_date)
)

SELECT
    run_id,
    plan_date,
    standing AS containers_planned,
    containers_unplanned,
    standing / nullif(days.containers_planned + containers_unplanned, 0) AS planned_share,
    trains_run AS trains,
    fullness AS load_factor,
    tractors,
    empty_km / nullif(loaded_km + empty_km, 0) AS empty_share,
    days.total_cost - saved AS total_cost,
    (days.total_cost - saved) / nullif(standing, 0) AS cost_per_container,
    gap,
    days.containers_planned - standing AS containers_undone,
    saved AS cancelled_train_cost,
    containers_held,
    standing / nullif(days.containers_planned + containers_unplanned + coalesce(containers_held, 0), 0)
        AS moved_share,
    same_day_share,
    1 - full_share AS unladen_share
FROM days
LEFT JOIN same_day USING (plan_date)
LEFT JOIN driven USING (plan_date)
ORDER BY plan_date;

CREATE OR REPLACE VIEW main.service_load_factors AS
WITH loads AS (
    SELECT train_id, train_date, sum(containers) AS aboard
    FROM main.manifests
    GROUP BY train_id, train_date
),

-- A departure is in several days' horizons. The last of them has its capacity.
departures AS (
    SELECT
        train_id, train_date, trains.hub, trains.terminal, capacity, aboard,
        coalesce(status <> 'doubted', false) AS runs
    FROM main.trains
    LEFT JOIN loads USING (train_id, train_date)
    LEFT JOIN internal.current_departures USING (train_id, train_date)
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
    count(*) FILTER (cargo = 'full') AS containers,
    coalesce(sum(km) FILTER (WHERE order_id IS NOT NULL), 0) AS loaded_km,
    coalesce(sum(km) FILTER (WHERE order_id IS NULL), 0) AS empty_km,
    sum(cost) AS cost,
    arg_min(origin, leg) || ' > ' || string_agg(destination, ' > ' ORDER BY leg) AS stops
FROM main.routes
GROUP BY run_id, plan_date, tractor_id, home_hub
ORDER BY plan_date, tractor_id;

-- A route's cost is shared equally by the containers that it hauls, and a train's cost equally by
-- those that the same day's plan puts on it. Only an edited plan can have a route that hauls none.
CREATE OR REPLACE VIEW main.order_costs AS
WITH jobs AS (
    -- A live order's legs with an empty box are part of a job. Other empty boxes are jobs by
    -- themselves, and count for their order.
    SELECT
        run_id, routes.plan_date, tractor_id, leg, cost,
        CASE
            WHEN orders.cargo = 'empty_box' THEN demand_id
            WHEN routes.cargo = 'full' THEN order_id
        END AS order_id
    FROM main.routes LEFT JOIN main.orders USING (run_id, order_id)
),

hauls AS (
    SELECT
        run_id,
        plan_date,
        order_id,
        count(order_id) OVER route AS hauled,
        sum(cost) OVER route AS route_cost,
        leg
    FROM jobs
    WINDOW route AS (PARTITION BY run_id, tractor_id)
),

shares AS (
    SELECT
        run_id, plan_date, order_id,
        route_cost / greatest(hauled, 1) AS road_cost,
        0 AS access_cost,
        0 AS train_cost
    FROM hauls
    WHERE order_id IS NOT NULL OR (hauled = 0 AND leg = 1)

    UNION ALL
    SELECT
        run_id, loads.plan_date, order_id,
        0,
        loads.cost,
        coalesce(trains.cost * loads.containers / nullif(trains.containers, 0), 0)
    FROM main.train_loads AS loads
    LEFT JOIN internal.standing_trains AS trains USING (run_id, train_id, train_date)
)

SELECT
    run_id,
    plan_date,
    order_id,
    coalesce(any_value(standing_moves.containers), 0) AS containers,
    sum(road_cost) AS road_cost,
    sum(access_cost) AS access_cost,
    sum(train_cost) AS train_cost,
    sum(road_cost + access_cost + train_cost) AS cost,
    coalesce(any_value(demand_id), order_id) AS demand_id
FROM shares
LEFT JOIN internal.standing_moves USING (plan_date, order_id)
LEFT JOIN (SELECT run_id, order_id, demand_id FROM main.orders) USING (run_id, order_id)
GROUP BY run_id, plan_date, order_id
ORDER BY plan_date, order_id;

CREATE OR REPLACE VIEW main.backlog AS
WITH aged AS (
    SELECT
        run_id,
        order_id,
        plan_date - coalesce(ready_date, min(plan_date) OVER (PARTITION BY demand_id)) AS age_days
    FROM main.orders
    WHERE cargo = 'full'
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

CREATE OR REPLACE VIEW main.waiting_orders AS
WITH latest AS (
    FROM main.orders WHERE cargo = 'full' AND plan_date = (SELECT max(plan_date) FROM main.kpis)
),

counts AS (
    SELECT demand_id AS order_id, sum(unplanned.containers) AS left_over, sum(held.containers) AS kept
    FROM latest
    LEFT JOIN main.unplanned USING (run_id, order_id)
    LEFT JOIN main.held USING (run_id, order_id)
    GROUP BY demand_id
)

SELECT
    order_id,
    waiting,
    coalesce(left_over, 0)::BIGINT AS unplanned,
    coalesce(kept, 0)::BIGINT AS held,
    waiting - unplanned - held AS not_open
FROM main.order_ledger LEFT JOIN counts USING (order_id)
WHERE waiting > 0
ORDER BY order_id;
