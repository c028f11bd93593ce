-- One row is one of the accounts that are wanted, with each distinct history of its containers.
WITH wanted AS MATERIALIZED ({wanted}),

containers AS (
    SELECT
        order_id,
        container,
        list(
            (date, event, station, train_id, train_date, lot, arrives, stop, done_at, next_move)
            ORDER BY step
        ) AS history
    FROM internal.container_history SEMI JOIN wanted USING (run_id, order_id)
    GROUP BY order_id, container
),

alike AS (
    SELECT order_id, history, list(container) AS numbers FROM containers GROUP BY order_id, history
),

histories AS (
    SELECT order_id, list((history, numbers)) AS histories FROM alike GROUP BY order_id
),

labels AS (
    SELECT order_id, list((container, container_no, known_tonnes, unweighed, extra)) AS labels
    FROM internal.containers SEMI JOIN wanted USING (run_id, order_id)
    GROUP BY order_id
)

SELECT order_id, record, containers, histories, labels
FROM internal.accounts
SEMI JOIN wanted USING (run_id, order_id)
LEFT JOIN histories USING (order_id)
LEFT JOIN labels USING (order_id)
ORDER BY order_id;
