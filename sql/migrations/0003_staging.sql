-- The views and comments are made again whenever they differ from the release's.
ALTER TABLE internal.format ADD COLUMN definitions_hash VARCHAR;

-- Its tables are made from the declarations of the input tables.
CREATE SCHEMA staging;

-- Each `detail` as a key with arguments. Rows of earlier formats have only their English text.
ALTER TABLE history.unplanned ADD COLUMN message VARCHAR;
ALTER TABLE history.held ADD COLUMN message VARCHAR;
ALTER TABLE history.changes ADD COLUMN message VARCHAR;
ALTER TABLE history.notices ADD COLUMN message VARCHAR;

ALTER TABLE internal.actuals ADD COLUMN boxes VARCHAR;
ALTER TABLE internal.runs ADD COLUMN shifts_end TIMESTAMP;

-- Delays.

ALTER TABLE internal.runs ADD COLUMN delays_hash VARCHAR;
ALTER TABLE internal.runs ADD COLUMN busy VARCHAR;

CREATE TABLE internal.delays (
    content_hash VARCHAR NOT NULL,
    train_id VARCHAR,
    train_date DATE,
    tractor_id VARCHAR,
    order_id VARCHAR,
    containers BIGINT,
    container_no VARCHAR,
    until TIMESTAMP,    -- UTC
    arrives TIMESTAMP,  -- UTC
    file VARCHAR,
    "row" BIGINT,
    extra VARCHAR
);

ALTER TABLE internal.actuals ADD COLUMN time_hours DOUBLE;
ALTER TABLE internal.actuals ADD COLUMN container_no VARCHAR;

-- The state at a moment.

ALTER TABLE internal.runs ADD COLUMN left_trains VARCHAR;
ALTER TABLE internal.runs ALTER COLUMN underway TYPE BLOB USING encode(underway);

CREATE TABLE internal.reserved (
    run_id INTEGER NOT NULL,
    train_id VARCHAR NOT NULL,
    train_date DATE NOT NULL,
    places BIGINT NOT NULL,
    tonnes DOUBLE NOT NULL
);

-- A run adds the whole history of each container of an account that it changed.
CREATE TABLE internal.container_history (
    run_id INTEGER NOT NULL,
    order_id VARCHAR NOT NULL,
    container INTEGER NOT NULL,
    step INTEGER NOT NULL,
    is_last BOOLEAN NOT NULL,
    date DATE NOT NULL,
    event VARCHAR NOT NULL,
    station VARCHAR,
    train_id VARCHAR,
    train_date DATE,
    lot VARCHAR,
    arrives TIMESTAMP,  -- UTC
    stop VARCHAR,
    done_at TIMESTAMP,
    next_move VARCHAR
);

-- Format 2 has the histories in each account's JSON, as "parcels": [[containers, entry, ...], ...].
CREATE TEMPORARY TABLE histories AS
WITH listed AS (
    SELECT run_id, order_id, unnest(parcels) AS parcel, generate_subscripts(parcels, 1) AS position
    FROM (SELECT run_id, order_id, json_extract(record, '$.parcels[*]') AS parcels FROM internal.accounts)
)

SELECT
    run_id,
    order_id,
    (parcel ->> 0)::BIGINT AS containers,
    json_extract(parcel, '$[*]')[2:] AS entries,
    sum((parcel ->> 0)::BIGINT) OVER (
        PARTITION BY run_id, order_id ORDER BY json_array_length(parcel) = 1, position
    )::BIGINT AS last_number
FROM listed;

INSERT INTO internal.container_history
WITH steps AS (
    SELECT *, unnest(entries) AS entry, generate_subscripts(entries, 1) AS step FROM histories
)

SELECT
    run_id,
    order_id,
    unnest(range(last_number - containers + 1, last_number + 1)) AS container,
    step,
    step = len(entries),
    (entry ->> 'date')::DATE,
    entry ->> 'event',
    entry ->> 'station',
    entry ->> '$.train[0]',
    (entry ->> '$.train[1]')::DATE,
    entry ->> 'lot',
    (entry ->> 'arrives')::TIMESTAMP,
    NULL,
    NULL,
    NULL
FROM steps
ORDER BY run_id, order_id, container, step;

CREATE OR REPLACE TABLE internal.accounts AS
SELECT
    run_id,
    order_id,
    is_open,
    unsure,
    json_merge_patch(record, '{"parcels": null}')::VARCHAR AS record,
    coalesce(containers, 0)::BIGINT AS containers
FROM internal.accounts
LEFT JOIN (
    SELECT run_id, order_id, sum(containers) AS containers FROM histories GROUP BY run_id, order_id
) USING (run_id, order_id)
ORDER BY run_id, order_id;

DROP TABLE histories;
DROP VIEW IF EXISTS internal.current_parcels;
DROP TABLE internal.parcels;

-- Running unattended.

ALTER TABLE internal.runs ADD COLUMN plan_uid VARCHAR;
ALTER TABLE internal.runs ADD COLUMN pulled_hash VARCHAR;
ALTER TABLE internal.runs ADD COLUMN keeps_edits BOOLEAN;
ALTER TABLE internal.runs ADD COLUMN pruned_at TIMESTAMP;

-- An older file is migrated each time it is read, and its runs must get the same ids each time.
UPDATE internal.runs
SET plan_uid = md5(concat_ws(' ', run_id, plan_date, started_at))::UUID::VARCHAR;

CREATE TABLE main.plan_events (
    event_id BIGINT NOT NULL,
    happened_at TIMESTAMP NOT NULL,
    plan_date DATE NOT NULL,
    run_id INTEGER NOT NULL,
    plan_uid VARCHAR NOT NULL,
    cause VARCHAR NOT NULL,
    is_past BOOLEAN NOT NULL,
    sent_at TIMESTAMP
);

CREATE TABLE internal.dismissed_reports (
    plan_date DATE NOT NULL,
    run_id INTEGER NOT NULL,
    plan_uid VARCHAR
);

CREATE TABLE internal.pruned_changes (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    replaces INTEGER,
    order_id VARCHAR,
    placed VARCHAR NOT NULL,
    train_id VARCHAR,
    train_date DATE,
    containers_before BIGINT,
    containers_after BIGINT,
    tractor_id VARCHAR,
    changes_at TIMESTAMP,
    detail VARCHAR
);

-- Trains as they are bought, weights and container numbers.
ALTER TABLE internal.timetable ADD COLUMN price_per_container DOUBLE;
ALTER TABLE internal.timetable ADD COLUMN committed BOOLEAN;
ALTER TABLE internal.timetable ADD COLUMN max_tonnes DOUBLE;
ALTER TABLE internal.fleet ADD COLUMN max_tonnes DOUBLE;
ALTER TABLE internal.demand ADD COLUMN container_no VARCHAR;
ALTER TABLE internal.demand ADD COLUMN tonnes DOUBLE;
ALTER TABLE internal.demand ADD COLUMN box_rows VARCHAR;

ALTER TABLE history.routes ADD COLUMN container_no VARCHAR;
ALTER TABLE history.routes ADD COLUMN container BIGINT;
ALTER TABLE history.train_loads ADD COLUMN terminal VARCHAR;
ALTER TABLE history.train_loads ADD COLUMN arrives_at TIMESTAMP;
ALTER TABLE history.train_loads ADD COLUMN tonnes DOUBLE;
ALTER TABLE history.train_loads ADD COLUMN numbers BIGINT[];
ALTER TABLE history.trains ADD COLUMN committed BOOLEAN DEFAULT false;
ALTER TABLE history.trains ADD COLUMN tonnes DOUBLE;
ALTER TABLE history.trains ADD COLUMN max_tonnes DOUBLE;
ALTER TABLE history.trains ADD COLUMN expected_overflow DOUBLE;
ALTER TABLE history.kpis ADD COLUMN overflow_cost DOUBLE DEFAULT 0;

UPDATE history.train_loads AS loads SET terminal = trains.terminal
FROM history.trains
WHERE (loads.run_id, loads.train_id, loads.train_date)
    = (trains.run_id, trains.train_id, trains.train_date);

ALTER TABLE internal.departures ADD COLUMN committed BOOLEAN DEFAULT false;
ALTER TABLE internal.departures ADD COLUMN stops VARCHAR[];
ALTER TABLE internal.departures ADD COLUMN arrivals TIMESTAMP[];
UPDATE internal.departures SET stops = [terminal], arrivals = [NULL];

ALTER TABLE internal.bookings ADD COLUMN record VARCHAR;

-- A run adds those of an account that it changed. One of which the demand says nothing has no row.
CREATE TABLE internal.containers (
    run_id INTEGER NOT NULL,
    order_id VARCHAR NOT NULL,
    container INTEGER NOT NULL,
    container_no VARCHAR,
    known_tonnes DOUBLE NOT NULL,
    unweighed INTEGER NOT NULL,
    extra VARCHAR
);

ALTER TABLE internal.accounts ADD COLUMN origin VARCHAR;
ALTER TABLE internal.accounts ADD COLUMN destination VARCHAR;
ALTER TABLE internal.accounts ADD COLUMN due_at TIMESTAMP;
ALTER TABLE internal.accounts ADD COLUMN first_due_at TIMESTAMP;

UPDATE internal.accounts SET
    origin = record ->> '$.terms.origin',
    destination = record ->> '$.terms.destination',
    due_at = timezone(known.zone, timezone('UTC', known.due)),
    first_due_at = timezone(known.zone, timezone('UTC', known.first_due)),
    record = json_merge_patch(record, json_object('first_due', known.first_due))::VARCHAR
FROM (
    SELECT
        run_id,
        order_id,
        settings ->> 'timezone' AS zone,
        (record ->> '$.terms.due')::TIMESTAMP AS due,
        first_value(due IGNORE NULLS) OVER (PARTITION BY order_id ORDER BY run_id) AS first_due
    FROM internal.accounts JOIN internal.runs USING (run_id)
) AS known
WHERE accounts.run_id = known.run_id AND accounts.order_id = known.order_id;

-- A delivery ends with the last leg of its lot, as far as earlier formats tell.
UPDATE internal.container_history AS entries SET done_at = legs.done_at
FROM (
    SELECT plan_date, order_id, max(coalesce(done_at, arrives_at)) AS done_at
    FROM history.routes
    WHERE run_id IN (SELECT run_id FROM internal.runs WHERE superseded_by IS NULL)
    GROUP BY ALL
) AS legs
WHERE event = 'planned' AND train_id IS NULL AND date = legs.plan_date AND lot = legs.order_id;

-- From door to door, and empty boxes.
ALTER TABLE internal.stations ADD COLUMN stuffing_hours_min DOUBLE;
ALTER TABLE internal.stations ADD COLUMN stuffing_hours_likely DOUBLE;
ALTER TABLE internal.stations ADD COLUMN stuffing_hours_max DOUBLE;
ALTER TABLE internal.stations ADD COLUMN stripping_hours_min DOUBLE;
ALTER TABLE internal.stations ADD COLUMN stripping_hours_likely DOUBLE;
ALTER TABLE internal.stations ADD COLUMN stripping_hours_max DOUBLE;
ALTER TABLE internal.demand ADD COLUMN empty_from VARCHAR;
ALTER TABLE internal.demand ADD COLUMN empty_to VARCHAR;
ALTER TABLE internal.demand ADD COLUMN live BOOLEAN;
ALTER TABLE internal.demand ADD COLUMN box_pool VARCHAR;
ALTER TABLE internal.fleet ADD COLUMN within_km DOUBLE;
ALTER TABLE internal.accounts ADD COLUMN box_of VARCHAR;

ALTER TABLE history.routes ADD COLUMN cargo VARCHAR;
ALTER TABLE history.routes ADD COLUMN street_turn BOOLEAN DEFAULT false;
UPDATE history.routes SET cargo = 'full' WHERE order_id IS NOT NULL;
ALTER TABLE history.orders ADD COLUMN cargo VARCHAR DEFAULT 'full';
ALTER TABLE history.kpis ADD COLUMN onward_cost DOUBLE DEFAULT 0;
ALTER TABLE history.kpis ADD COLUMN empty_boxes BIGINT DEFAULT 0;
ALTER TABLE history.kpis ADD COLUMN street_turns BIGINT DEFAULT 0;
ALTER TABLE history.kpis ADD COLUMN street_turn_km DOUBLE DEFAULT 0;

-- Customers, emissions, and how a simulation draws.
ALTER TABLE internal.demand ADD COLUMN customer VARCHAR;
ALTER TABLE internal.accounts ADD COLUMN customer VARCHAR;
ALTER TABLE history.train_loads ADD COLUMN rail_km DOUBLE;
ALTER TABLE main.simulations ADD COLUMN distribution VARCHAR DEFAULT 'triangular';

-- Fuzzy driving and transit times.
ALTER TABLE internal.distances ADD COLUMN hours_min DOUBLE;
ALTER TABLE internal.distances ADD COLUMN hours_likely DOUBLE;
ALTER TABLE internal.distances ADD COLUMN hours_max DOUBLE;
ALTER TABLE internal.timetable ADD COLUMN transit_hours_min DOUBLE;
ALTER TABLE internal.timetable ADD COLUMN transit_hours_likely DOUBLE;
ALTER TABLE internal.timetable ADD COLUMN transit_hours_max DOUBLE;
ALTER TABLE main.simulated_moves ADD COLUMN chance_overdue DOUBLE;
ALTER TABLE main.simulations ADD COLUMN expected_overdue DOUBLE;
ALTER TABLE main.sweep_points ADD COLUMN expected_overdue DOUBLE;

-- The outcome of each expectation, and a backtest's scenarios.
CREATE TABLE main.validations (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    table_name VARCHAR NOT NULL,
    expectation VARCHAR NOT NULL,
    column_name VARCHAR,
    success BOOLEAN NOT NULL,
    unexpected_count BIGINT,
    severity VARCHAR NOT NULL,
    description VARCHAR NOT NULL,
    suite_file VARCHAR
);

ALTER TABLE main.backtest_policies ADD COLUMN scenario VARCHAR;

-- For the run sheets.
ALTER TABLE internal.stations ADD COLUMN address VARCHAR;
ALTER TABLE internal.stations ADD COLUMN contact VARCHAR;
