-- One row is containers of one order that share their state, as of the latest plan date. An order
-- is listed if it is in the plan of $plan_date, or if some of its containers have not yet arrived.
WITH listed AS (
    FROM internal.shipments
    QUALIFY bool_or(state IN ('waiting', 'booked') OR eta >= $plan_date) OVER (PARTITION BY order_id)
        OR order_id IN (SELECT demand_id FROM main.orders WHERE plan_date = $plan_date)
)

SELECT
    order_id,
    customer,
    origin,
    destination,
    state,
    station,
    train_id,
    train_date,
    departs_at,
    eta,
    due_at,
    count(*) AS containers,
    round(sum(tonnes), 3) AS tonnes,
    list(container_no ORDER BY container) FILTER (container_no IS NOT NULL) AS numbers
FROM listed
GROUP BY ALL
ORDER BY order_id, departs_at, state, station;
