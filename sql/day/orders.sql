-- One row is an open order: the demand, less what earlier days' plans have moved.
WITH at_origin AS (
    SELECT
        demand.* REPLACE (containers - coalesce(collected, 0) AS containers),
        order_id AS demand_id,
        ready AS available
    FROM demand
    LEFT JOIN progress USING (order_id)
),

-- Containers of a cancelled train start again from its hub, as many as the demand still wants.
at_hub AS (
    SELECT
        demand.* REPLACE (
            demand_id || '@' || hub AS order_id,
            hub AS origin,
            least(
                stranded.containers,
                least(demand.containers, collected) - on_their_way + stranded.containers
                - sum(stranded.containers) OVER (PARTITION BY demand_id ORDER BY hub)
            )::BIGINT AS containers
        ),
        demand_id,
        greatest(ready, reaches_hub) AS available
    FROM stranded
    JOIN demand ON demand.order_id = demand_id
    JOIN progress ON progress.order_id = demand_id
    WHERE hub <> destination AND hub IN (SELECT station_id FROM stations WHERE kind = 'hub')
)

SELECT
    order_id,
    demand_id,
    origin,
    destination,
    containers,
    ready,
    available,
    due,
    coalesce(splittable, false) AS splittable,
    unplanned_cost
FROM (SELECT * FROM at_origin UNION ALL BY NAME SELECT * FROM at_hub)
WHERE containers > 0 AND (available IS NULL OR available < (SELECT day_end FROM calendar))
ORDER BY order_id;
