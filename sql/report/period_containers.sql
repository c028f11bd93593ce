-- One row is a container that moved on the dates from $first to $last.
WITH moves AS (
    FROM internal.current_moves WHERE lot IS NOT NULL AND moved_on BETWEEN $first AND $last
),

-- A route's empty km are shared equally among the containers that it hauls.
hauls AS (
    SELECT
        plan_date AS moved_on,
        order_id AS lot,
        cargo,
        sum(km) FILTER (cargo IS NULL) OVER route / count(*) FILTER (cargo = 'full') OVER route AS km
    FROM main.routes
    WHERE plan_date BETWEEN $first AND $last
    WINDOW route AS (PARTITION BY run_id, tractor_id)
),

empty AS (SELECT moved_on, lot, sum(km) AS km FROM hauls WHERE cargo = 'full' GROUP BY ALL),

fills AS (
    SELECT train_id, train_date, any_value(aboard) / nullif(arg_max(capacity, plan_date), 0) AS fill
    FROM internal.standing_trains
    JOIN (SELECT train_id, train_date, count(*) AS aboard FROM internal.current_moves GROUP BY ALL)
        USING (train_id, train_date)
    GROUP BY ALL
),

shares AS (
    SELECT order_id, container, moved_on, fill, km / count(*) OVER (PARTITION BY moved_on, lot) AS km
    FROM moves LEFT JOIN empty USING (moved_on, lot) LEFT JOIN fills USING (train_id, train_date)
)

SELECT
    list(DISTINCT date_trunc('week', moved_on)::DATE) AS weeks,
    any_value(origin) AS origin,
    any_value(destination) AS destination,
    any_value(cost) AS cost,
    avg(fill) AS load_factor,
    coalesce(sum(km), 0) AS empty_km,
    any_value(epoch(eta - coalesce(first_due_at, due_at)) / 3600) AS hours_late
FROM shares JOIN main.shipments USING (order_id, container)
GROUP BY order_id, container;
