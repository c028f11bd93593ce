-- Where every container is, at the end of the latest plan date.

CREATE OR REPLACE VIEW internal.current_accounts AS
SELECT
    order_id,
    arg_max(run_id, plan_date) AS run_id,
    arg_max(containers, plan_date) AS containers,
    arg_max(unsure, plan_date) AS unsure
FROM internal.accounts JOIN main.runs USING (run_id)
WHERE is_current AND box_of IS NULL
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

-- One row is a container's move that stands: its last, or the train before its onward move.
CREATE OR REPLACE VIEW internal.current_moves AS
WITH moves AS (
    FROM main.container_history
    QUALIFY event IN ('planned', 'went')
        AND (is_last OR lead(event) OVER (PARTITION BY order_id, container ORDER BY step) = 'arrived')
)

SELECT
    order_id,
    container,
    is_last,
    date AS moved_on,
    CASE event WHEN 'planned' THEN lot END AS lot,
    next_move,
    done_at,
    train_id,
    train_date,
    hub,
    departs_at,
    coalesce(stop, terminal) AS stop,
    arrivals[list_position(stops, coalesce(stop, terminal))] AS arrives_at
FROM moves LEFT JOIN internal.current_departures USING (train_id, train_date)
WHERE status IS DISTINCT FROM 'doubted';

-- A container with no history waits at its origin, and has no row here.
CREATE OR REPLACE VIEW internal.current_containers AS
WITH latest AS (SELECT max(plan_date) AS today FROM main.runs WHERE is_current),

rides AS (FROM internal.current_moves WHERE train_id IS NOT NULL),

states AS (
    SELECT
        order_id,
        container,
        coalesce(move.next_move = 'onward' OR event = 'arrived', false) AS is_onward,
        CASE
            WHEN event = 'withdrawn' THEN 'withdrawn'
            WHEN is_onward AND coalesce(ride.arrives_at::DATE > today, true) THEN 'booked'
            WHEN is_onward OR move.container IS NULL THEN 'waiting'
            -- A delayed train may leave after its own date.
            WHEN greatest(move.train_date, move.departs_at::DATE) > today THEN 'booked'
            ELSE 'gone'
        END AS state,
        CASE WHEN is_onward THEN coalesce(ride.stop, station) ELSE station END AS station,
        ride.train_id,
        ride.train_date,
        ride.departs_at,
        CASE WHEN NOT is_onward THEN move.stop END AS stop,
        coalesce(move.done_at, ride.done_at, ride.arrives_at) AS arrives_at
    FROM main.container_history AS last
    LEFT JOIN (FROM internal.current_moves WHERE is_last) AS move USING (order_id, container)
    LEFT JOIN rides AS ride USING (order_id, container)
    CROSS JOIN latest
    WHERE last.is_last
)

SELECT * EXCLUDE (is_onward) FROM states;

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

CREATE OR REPLACE VIEW internal.shipments AS
WITH assumed AS (
    SELECT coalesce(arg_max(settings ->> '$.trains.assumed_tonnes', plan_date)::DOUBLE, 20) AS tonnes
    FROM main.runs
    WHERE is_current
),

ordered AS (
    SELECT
        run_id, order_id, customer, origin, destination, due_at, first_due_at,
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
    customer,
    origin,
    destination,
    coalesce(known_tonnes, 0) + coalesce(unweighed, 1) * assumed.tonnes AS tonnes,
    extra,
    state,
    CASE state WHEN 'waiting' THEN coalesce(station, origin) END AS station,
    train_id,
    train_date,
    departs_at,
    CASE WHEN has_plan AND coalesce(stop, destination) = destination THEN arrives_at END AS eta,
    due_at,
    first_due_at
FROM placed
CROSS JOIN assumed;

CREATE OR REPLACE VIEW main.manifests AS
SELECT
    aboard.train_id,
    aboard.train_date,
    order_id,
    count(*) AS containers,
    hub,
    stop AS terminal,
    aboard.departs_at,
    arrives_at,
    sum(tonnes) AS tonnes,
    string_agg(container_no, ', ' ORDER BY container) AS container_no
FROM internal.current_moves AS aboard JOIN internal.shipments USING (order_id, container)
WHERE hub IS NOT NULL
GROUP BY ALL
ORDER BY aboard.train_date, aboard.train_id, order_id;

-- One row is what still stands of a plan's move: no cancellation, withdrawal or actuals undid it.
CREATE OR REPLACE VIEW internal.standing_moves AS
SELECT moved_on AS plan_date, lot AS order_id, count(*) AS containers
FROM internal.current_moves
WHERE lot IS NOT NULL
GROUP BY moved_on, lot;

-- One row is a train that a plan loaded or paid for, and that has not been cancelled since.
CREATE OR REPLACE VIEW internal.standing_trains AS
SELECT run_id, plan_date, train_id, train_date, capacity, containers, cost
FROM main.trains JOIN internal.current_departures USING (train_id, train_date)
WHERE (containers > 0 OR cost > 0) AND paid_on <= plan_date;
