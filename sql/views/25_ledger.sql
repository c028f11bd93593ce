-- Where every container is, at the end of the latest plan date.

CREATE OR REPLACE VIEW internal.current_accounts AS
SELECT
    order_id,
    arg_max(run_id, plan_date) AS run_id,
    arg_max(containers, plan_date) AS containers,
    arg_max(unsure, plan_date) AS unsure
FROM internal.accounts JOIN main.runs USING (run_id)
WHERE is_current
GROUP BY order_id;

-- A train that was cancelled, and loaded again once it was back, has been paid for only once.
CREATE OR REPLACE VIEW internal.current_departures AS
SELECT * FROM (
    SELECT departures.* EXCLUDE (run_id)
    FROM internal.departures JOIN main.runs USING (run_id)
    WHERE is_current
    QUALIFY row_number() OVER (
        PARTITION BY train_id, train_date, paid_on
        ORDER BY plan_date DESC, departures.status = 'cancelled'
    ) = 1
)
WHERE status <> 'cancelled'
QUALIFY row_number() OVER (PARTITION BY train_id, train_date ORDER BY paid_on) = 1;

CREATE OR REPLACE VIEW main.container_history AS
SELECT * EXCLUDE (run_id, arrives), arrives AS arrives_utc
FROM internal.container_history SEMI JOIN internal.current_accounts USING (run_id, order_id);

-- A container with no history waits at its origin, and has no row here.
CREATE OR REPLACE VIEW internal.current_containers AS
SELECT
    order_id,
    container,
    CASE
        WHEN event = 'withdrawn' THEN 'withdrawn'
        WHEN event NOT IN ('planned', 'went') OR status = 'doubted' THEN 'waiting'
        -- A delayed train may leave after its own date.
        WHEN greatest(train_date, departs_at::DATE)
            > (SELECT max(plan_date) FROM main.runs WHERE is_current) THEN 'booked'
        ELSE 'gone'
    END AS state,
    train_id,
    train_date,
    date AS moved_on,
    CASE event WHEN 'planned' THEN lot END AS lot,
    station,
    coalesce(stop, terminal) AS stop,
    coalesce(done_at, arrivals[list_position(stops, coalesce(stop, terminal))]) AS arrives_at
FROM main.container_history
LEFT JOIN internal.current_departures USING (train_id, train_date)
WHERE is_last;

CREATE OR REPLACE VIEW main.order_ledger AS
WITH counts AS (
    SELECT
        order_id,
        any_value(containers + unsure) AS ordered,
        count(*) FILTER (state = 'gone') AS gone,
        count(*) FILTER (state = 'booked') AS booked,
        count(*) FILTER (state = 'withdrawn') AS withdrawn
    FROM internal.current_accounts LEFT JOIN internal.current_containers USING (order_id)
    GROUP BY order_id
)

SELECT order_id, ordered, gone, booked, ordered - gone - booked - withdrawn AS waiting, withdrawn
FROM counts
ORDER BY order_id;

CREATE OR REPLACE VIEW main.shipments AS
WITH assumed AS (
    SELECT coalesce(arg_max(settings ->> '$.trains.assumed_tonnes', plan_date)::DOUBLE, 20) AS tonnes
    FROM main.runs
    WHERE is_current
),

ordered AS (
    SELECT
        run_id, order_id, origin, destination, due_at, first_due_at,
        unnest(range(1, containers + unsure + 1)) AS container
    FROM internal.accounts SEMI JOIN internal.current_accounts USING (run_id, order_id)
),

placed AS (
    SELECT * REPLACE (coalesce(state, 'waiting') AS state), state IN ('gone', 'booked') AS has_plan
    FROM ordered
    LEFT JOIN internal.containers USING (run_id, order_id, container)
    LEFT JOIN internal.current_containers USING (order_id, container)
)

SELECT
    order_id,
    container,
    container_no,
    origin,
    destination,
    coalesce(known_tonnes, 0) + coalesce(unweighed, 1) * assumed.tonnes AS tonnes,
    extra,
    state,
    CASE state WHEN 'waiting' THEN coalesce(station, origin) END AS station,
    CASE WHEN has_plan THEN train_id END AS train_id,
    CASE WHEN has_plan THEN train_date END AS train_date,
    CASE WHEN has_plan THEN departs_at END AS departs_at,
    CASE WHEN has_plan AND coalesce(stop, destination) = destination THEN arrives_at END AS eta,
    due_at,
    first_due_at
FROM placed
LEFT JOIN internal.current_departures USING (train_id, train_date)
CROSS JOIN assumed;

CREATE OR REPLACE VIEW main.manifests AS
SELECT
    aboard.train_id,
    aboard.train_date,
    order_id,
    count(*) AS containers,
    hub,
    stop AS terminal,
    trains.departs_at,
    arrives_at,
    sum(tonnes) AS tonnes,
    string_agg(container_no, ', ' ORDER BY container) AS container_no
FROM internal.current_containers AS aboard
JOIN internal.current_departures AS trains USING (train_id, train_date)
JOIN main.shipments USING (order_id, container)
WHERE aboard.state IN ('gone', 'booked')
GROUP BY ALL
ORDER BY aboard.train_date, aboard.train_id, order_id;

-- One row is what still stands of a plan's move: no cancellation, withdrawal or actuals undid it.
CREATE OR REPLACE VIEW internal.standing_moves AS
SELECT moved_on AS plan_date, lot AS order_id, count(*) AS containers
FROM internal.current_containers
WHERE lot IS NOT NULL AND state <> 'waiting'
GROUP BY moved_on, lot;

-- One row is a train that a plan loaded or paid for, and that has not been cancelled since.
CREATE OR REPLACE VIEW internal.standing_trains AS
SELECT run_id, plan_date, train_id, train_date, capacity, containers, cost
FROM main.trains JOIN internal.current_departures USING (train_id, train_date)
WHERE (containers > 0 OR cost > 0) AND paid_on <= plan_date;
