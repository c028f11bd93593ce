-- One row is an order that is no longer what an earlier plan, or the plan being replaced, knew.
WITH aboard AS (
    SELECT demand_id AS order_id, sum(containers)::BIGINT AS aboard
    FROM bookings
    WHERE NOT cancelled
    GROUP BY demand_id
),

changes AS (
    SELECT
        'order_changed' AS code,
        order_id,
        known.containers AS wanted,
        concat_ws(
            ', ',
            CASE WHEN known.origin <> demand.origin
                THEN 'origin ' || known.origin || ' to ' || demand.origin END,
            CASE WHEN known.destination <> demand.destination
                THEN 'destination ' || known.destination || ' to ' || demand.destination END,
            CASE WHEN known.containers <> demand.containers
                THEN 'containers ' || known.containers || ' to ' || demand.containers END,
            CASE WHEN known.ready IS DISTINCT FROM demand.ready THEN 'ready time' END,
            CASE WHEN known.due IS DISTINCT FROM demand.due THEN 'due time' END
        ) AS what
    FROM known JOIN demand USING (order_id)
    WHERE what <> ''

    UNION ALL
    SELECT 'order_withdrawn', order_id, containers, NULL
    FROM known ANTI JOIN demand USING (order_id) ANTI JOIN rejected USING (order_id)

    UNION ALL
    SELECT 'order_returned', order_id, containers, NULL
    FROM demand SEMI JOIN progress USING (order_id) ANTI JOIN known USING (order_id)
)

SELECT DISTINCT ON (order_id)
    code,
    order_id,
    what,
    coalesce(on_their_way, 0) AS moved,
    greatest(coalesce(demand.containers, wanted) - moved, 0) AS waiting,
    coalesce(aboard, 0) AS aboard
FROM changes
LEFT JOIN demand USING (order_id)
LEFT JOIN progress USING (order_id)
LEFT JOIN aboard USING (order_id)
-- Taking a finished order out of the demand is housekeeping, not news.
WHERE code <> 'order_withdrawn' OR waiting > 0 OR aboard > 0
ORDER BY order_id, waiting DESC, what;
