-- What changed between two runs.

CREATE OR REPLACE VIEW history.placements AS
SELECT run_id, plan_date, order_id, 'train' AS placed, train_id, train_date, containers
FROM history.train_loads
UNION ALL
SELECT run_id, plan_date, order_id, 'road', NULL, NULL, count(*)
FROM history.routes SEMI JOIN history.orders USING (run_id, order_id, destination, cargo)
GROUP BY run_id, plan_date, order_id
UNION ALL
SELECT run_id, plan_date, order_id, 'unplanned', NULL, NULL, containers
FROM history.unplanned
UNION ALL
SELECT run_id, plan_date, order_id, 'held', train_id, train_date, containers
FROM history.held;

-- DuckDB looks for a macro's tables in the caller's database, and a view's in its own. So this view
-- also works in a warehouse that is attached to another database.
CREATE OR REPLACE VIEW main.run_changes AS
WITH sides AS (
    SELECT placements.*, placements.run_id AS run_before, other.run_id AS run_after, true AS is_first
    FROM history.placements CROSS JOIN main.runs AS other
    UNION ALL
    SELECT placements.*, other.run_id, placements.run_id, false
    FROM history.placements CROSS JOIN main.runs AS other
)

SELECT
    run_before,
    run_after,
    order_id,
    placed,
    train_id,
    train_date,
    sum(CASE WHEN is_first THEN containers ELSE 0 END)::BIGINT AS containers_before,
    sum(CASE WHEN is_first THEN 0 ELSE containers END)::BIGINT AS containers_after
FROM sides
GROUP BY run_before, run_after, order_id, placed, train_id, train_date
HAVING containers_before <> containers_after;

CREATE OR REPLACE MACRO main.changes_between(first_run, second_run) AS TABLE
SELECT order_id, placed, train_id, train_date, containers_before, containers_after
FROM main.run_changes
WHERE run_before = first_run AND run_after = second_run
ORDER BY order_id, containers_after;

CREATE OR REPLACE VIEW internal.unpruned_changes AS
WITH all_pairs AS (
    SELECT
        run_id,
        plan_date,
        coalesce(replaces, lag(run_id) OVER (PARTITION BY plan_date ORDER BY run_id)) AS replaces
    FROM main.runs
    WHERE status = 'completed'
    QUALIFY row_number() OVER (PARTITION BY plan_date ORDER BY run_id) > 1
),

pairs AS (
    SELECT * FROM all_pairs
    WHERE run_id IN (SELECT run_id FROM main.runs WHERE pruned_at IS NULL)
        AND replaces IN (SELECT run_id FROM main.runs WHERE pruned_at IS NULL)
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
    sum(containers_after)::BIGINT AS containers_after,
    NULL::VARCHAR AS tractor_id,
    NULL::TIMESTAMP AS changes_at,
    NULL::VARCHAR AS detail
FROM sides
GROUP BY run_id, plan_date, replaces, order_id, placed, train_id, train_date
HAVING sum(sides.containers_before) <> sum(sides.containers_after)
UNION ALL
SELECT
    run_id, pairs.plan_date, replaces, NULL,
    CASE WHEN tractor_id IS NULL THEN 'departure' ELSE 'driver' END,
    train_id, train_date, NULL, NULL, tractor_id, changes_at, detail
FROM pairs JOIN history.changes USING (run_id);

CREATE OR REPLACE VIEW main.plan_changes AS
SELECT * FROM internal.unpruned_changes
UNION ALL
SELECT * FROM internal.pruned_changes
ORDER BY run_id, order_id, containers_after, placed DESC, changes_at, tractor_id;
