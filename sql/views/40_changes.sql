-- What changed between two runs.

CREATE OR REPLACE VIEW history.placements AS
SELECT run_id, plan_date, order_id, 'train' AS placed, train_id, train_date, containers
FROM history.train_loads
UNION ALL
SELECT run_id, plan_date, order_id, 'road', NULL, NULL, count(*)
FROM history.routes
WHERE order_id IS NOT NULL AND train_id IS NULL
GROUP BY run_id, plan_date, order_id
UNION ALL
SELECT run_id, plan_date, order_id, 'unplanned', NULL, NULL, containers
FROM history.unplanned
UNION ALL
SELECT run_id, plan_date, order_id, 'held', train_id, train_date, containers
FROM history.held;

CREATE OR REPLACE MACRO main.changes_between(first_run, second_run) AS TABLE
SELECT
    order_id,
    placed,
    train_id,
    train_date,
    sum(CASE WHEN run_id = first_run THEN containers ELSE 0 END)::BIGINT AS containers_before,
    sum(CASE WHEN run_id = second_run THEN containers ELSE 0 END)::BIGINT AS containers_after
FROM history.placements
WHERE run_id IN (first_run, second_run)
GROUP BY order_id, placed, train_id, train_date
HAVING containers_before <> containers_after
ORDER BY order_id, containers_after;

CREATE OR REPLACE VIEW main.plan_changes AS
WITH pairs AS (
    SELECT run_id, plan_date, lag(run_id) OVER (PARTITION BY plan_date ORDER BY run_id) AS replaces
    FROM main.runs
    WHERE status = 'completed'
    QUALIFY replaces IS NOT NULL
),

sides AS (
    SELECT
        pairs.*, order_id, placed, train_id, train_date,
        containers AS containers_before, 0 AS containers_after
    FROM pairs JOIN history.placements AS earlier ON earlier.run_id = pairs.replaces
    UNION ALL
    SELECT pairs.*, order_id, placed, train_id, train_date, 0, containers
    FROM pairs JOIN history.placements AS later ON later.run_id = pairs.run_id
)

SELECT
    run_id,
    plan_date,
    replaces,
    order_id,
    placed,
    train_id,
    train_date,
    sum(containers_before)::BIGINT AS containers_before,
    sum(containers_after)::BIGINT AS containers_after
FROM sides
GROUP BY run_id, plan_date, replaces, order_id, placed, train_id, train_date
HAVING sum(sides.containers_before) <> sum(sides.containers_after)
ORDER BY run_id, order_id, containers_after;
