-- What each container costs and emits, and the figures of a period.

-- One row is a container's share of every cost. No cost is lost: one that belongs to no container
-- goes to its whole order, and one that belongs to no order goes to all that moved on its date.
CREATE OR REPLACE VIEW internal.container_costs AS
WITH members AS (
    SELECT DISTINCT date AS plan_date, lot, order_id, container
    FROM main.container_history
    WHERE lot IS NOT NULL
),

lots AS (
    SELECT plan_date, order_id AS lot, demand_id, road_cost + access_cost AS cost
    FROM main.order_costs
),

of_orders AS (
    SELECT demand_id AS order_id, sum(cost) AS cost
    FROM lots ANTI JOIN members USING (plan_date, lot)
    WHERE demand_id IS NOT NULL
    GROUP BY demand_id
),

ordered AS NOT MATERIALIZED (
    SELECT order_id, unnest(range(1, containers + unsure + 1)) AS container
    FROM internal.current_accounts
),

withdrawn AS (
    SELECT order_id, container, event FROM main.container_history WHERE is_last AND event = 'withdrawn'
),

wanted AS (
    SELECT order_id, container
    FROM ordered SEMI JOIN of_orders USING (order_id) LEFT JOIN withdrawn USING (order_id, container)
    QUALIFY event IS NULL OR bool_and(event IS NOT NULL) OVER (PARTITION BY order_id)
),

of_dates AS (SELECT plan_date, sum(cost) AS cost FROM lots WHERE lot IS NULL GROUP BY plan_date),

of_trains AS (
    SELECT train_id, train_date, sum(cost) AS cost FROM internal.standing_trains GROUP BY ALL
),

aboard AS (SELECT order_id, container, train_id, train_date FROM internal.current_moves),

shares AS (
    SELECT order_id, container, cost / size AS cost
    FROM lots
    JOIN (SELECT plan_date, lot, count(*) AS size FROM members GROUP BY ALL) USING (plan_date, lot)
    JOIN members USING (plan_date, lot)

    UNION ALL
    SELECT order_id, container, cost / count(*) OVER (PARTITION BY order_id)
    FROM of_orders JOIN wanted USING (order_id)

    UNION ALL
    SELECT order_id, container, cost / count(*) OVER (PARTITION BY plan_date)
    FROM of_dates JOIN members USING (plan_date)

    -- With nothing moved on that date, there is only the whole history to share it.
    UNION ALL
    SELECT order_id, container, cost / count(*) OVER (PARTITION BY plan_date)
    FROM (FROM of_dates ANTI JOIN members USING (plan_date))
    CROSS JOIN ordered

    UNION ALL
    SELECT order_id, container, cost / size
    FROM of_trains
    JOIN (SELECT train_id, train_date, count(*) AS size FROM aboard GROUP BY ALL)
        USING (train_id, train_date)
    JOIN aboard USING (train_id, train_date)
)

SELECT order_id, container, sum(cost) AS cost FROM shares GROUP BY order_id, container;

CREATE OR REPLACE VIEW main.shipments AS
WITH factors AS (
    SELECT
        arg_max(settings, plan_date) AS latest,
        (latest ->> '$.emissions.road_g_per_tonne_km')::DOUBLE AS road,
        (latest ->> '$.emissions.rail_g_per_tonne_km')::DOUBLE AS rail
    FROM main.runs
    WHERE is_current
),

road_legs AS (
    SELECT plan_date AS moved_on, order_id AS lot, train_id, train_date, avg(km) AS road_km
    FROM main.routes
    WHERE cargo = 'full'
    GROUP BY ALL
),

carried AS (
    SELECT
        moves.order_id,
        container,
        -- NULL where a distance or a factor that it needs is not known.
        sum(coalesce(road_km * road, 0) + coalesce(rail_km * rail, 0)) AS grams,
        bool_or(road_km IS NOT NULL AND road IS NULL)
            OR bool_or(moves.train_id IS NOT NULL AND rail_km * rail IS NULL) AS is_unknown
    FROM internal.current_moves AS moves
    LEFT JOIN road_legs AS legs
        ON (legs.moved_on, legs.lot) = (moves.moved_on, moves.lot)
        AND legs.train_id IS NOT DISTINCT FROM moves.train_id
        AND legs.train_date IS NOT DISTINCT FROM moves.train_date
    LEFT JOIN main.train_loads AS loads
        ON (loads.plan_date, loads.order_id, loads.train_id, loads.train_date)
            = (moves.moved_on, moves.lot, moves.train_id, moves.train_date)
    CROSS JOIN factors
    WHERE coalesce(road, rail) IS NOT NULL
    GROUP BY moves.order_id, container
)

SELECT
    listed.*,
    coalesce(cost, 0) AS cost,
    CASE WHEN NOT is_unknown THEN tonnes * grams / 1000 END AS co2_kg
FROM internal.shipments AS listed
LEFT JOIN internal.container_costs USING (order_id, container)
LEFT JOIN carried USING (order_id, container);

CREATE OR REPLACE MACRO main.period_kpis(first_date, last_date) AS TABLE
WITH moved AS (
    SELECT count(DISTINCT (order_id, container)) AS containers_moved
    FROM internal.current_moves
    WHERE lot IS NOT NULL AND moved_on BETWEEN first_date::DATE AND last_date::DATE
),

-- What one date leaves is the first to be left again, so an order counts with its worst date.
left_by_date AS (
    SELECT demand_id, sum(unplanned.containers) AS containers
    FROM main.unplanned JOIN main.orders USING (run_id, plan_date, order_id)
    WHERE cargo = 'full' AND plan_date BETWEEN first_date::DATE AND last_date::DATE
    GROUP BY demand_id, plan_date
),

left_by_order AS (SELECT max(containers) AS containers FROM left_by_date GROUP BY demand_id),

days AS (
    SELECT
        coalesce(sum(daily_kpis.total_cost), 0) AS total_cost,
        sum(empty_km) / nullif(sum(loaded_km + empty_km), 0) AS empty_share
    FROM main.daily_kpis JOIN main.kpis USING (run_id, plan_date)
    WHERE plan_date BETWEEN first_date::DATE AND last_date::DATE
),

loads AS (SELECT train_id, train_date, count(*) AS aboard FROM internal.current_moves GROUP BY ALL),

departures AS (
    SELECT arg_max(capacity, plan_date) AS capacity, coalesce(any_value(aboard), 0) AS aboard
    FROM internal.standing_trains LEFT JOIN loads USING (train_id, train_date)
    WHERE train_date BETWEEN first_date::DATE AND last_date::DATE
    GROUP BY train_id, train_date
)

SELECT
    containers_moved,
    (SELECT coalesce(sum(containers), 0)::BIGINT FROM left_by_order) AS containers_unplanned,
    total_cost,
    total_cost / nullif(containers_moved, 0) AS cost_per_container,
    (SELECT sum(aboard) / nullif(sum(capacity), 0) FROM departures) AS load_factor,
    empty_share
FROM moved CROSS JOIN days;
