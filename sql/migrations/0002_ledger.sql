-- New columns, and the ledger. `_warehouse/format1.py` then fills that from internal.moves,
-- which it drops.

ALTER TABLE internal.runs ADD COLUMN based_on INTEGER;
ALTER TABLE internal.runs ADD COLUMN scheduled BOOLEAN;
ALTER TABLE internal.runs ADD COLUMN insisted BOOLEAN;
ALTER TABLE internal.runs ADD COLUMN restored_at TIMESTAMP;
ALTER TABLE internal.runs ADD COLUMN not_before DOUBLE;
ALTER TABLE internal.runs ADD COLUMN moved_earlier BIGINT;
ALTER TABLE internal.runs ADD COLUMN renames VARCHAR;
ALTER TABLE internal.runs ADD COLUMN actuals_hash VARCHAR;

ALTER TABLE history.kpis ADD COLUMN fewest_unplanned BIGINT;
ALTER TABLE history.kpis ADD COLUMN routes_gap DOUBLE;

ALTER TABLE internal.stations ADD COLUMN aliases VARCHAR;
ALTER TABLE internal.timetable ADD COLUMN cancelled_on VARCHAR;
ALTER TABLE internal.demand ADD COLUMN status VARCHAR;
ALTER TABLE internal.demand ADD COLUMN size BIGINT;
ALTER TABLE internal.demand ADD COLUMN boxes VARCHAR;

ALTER TABLE internal.runs ADD COLUMN fleet_hash VARCHAR;
ALTER TABLE internal.stations ADD COLUMN opening_hours VARCHAR;
ALTER TABLE internal.timetable ADD COLUMN offers VARCHAR;
ALTER TABLE internal.distances ADD COLUMN hours DOUBLE;
ALTER TABLE internal.demand ADD COLUMN booked TIMESTAMP;
ALTER TABLE internal.demand ADD COLUMN pickup_by TIMESTAMP;
ALTER TABLE internal.demand ADD COLUMN deliver_from TIMESTAMP;
ALTER TABLE internal.demand ADD COLUMN max_wait_days BIGINT;
ALTER TABLE internal.demand ADD COLUMN needs VARCHAR;
ALTER TABLE internal.demand ADD COLUMN pin_train VARCHAR;
ALTER TABLE internal.demand ADD COLUMN pin_hub VARCHAR;

ALTER TABLE history.kpis ADD COLUMN hired_trips BIGINT DEFAULT 0;
ALTER TABLE history.routes ALTER COLUMN home_hub DROP NOT NULL;
ALTER TABLE history.routes ADD COLUMN fleet_id VARCHAR;
ALTER TABLE history.routes ADD COLUMN loads_at TIMESTAMP;
ALTER TABLE history.routes ADD COLUMN unloads_at TIMESTAMP;
ALTER TABLE history.routes ADD COLUMN done_at TIMESTAMP;
UPDATE history.routes SET fleet_id = home_hub;

CREATE TABLE history.breaks (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    tractor_id VARCHAR NOT NULL,
    leg BIGINT NOT NULL,
    station VARCHAR,
    starts_at TIMESTAMP NOT NULL,
    ends_at TIMESTAMP NOT NULL
);

CREATE TABLE internal.fleet (
    content_hash VARCHAR NOT NULL,
    fleet_id VARCHAR,
    hub VARCHAR,
    hired BOOLEAN,
    tractors BIGINT,
    days VARCHAR,
    shift_start_hours DOUBLE,
    shift_end_hours DOUBLE,
    max_driving_hours DOUBLE,
    tractor_day DOUBLE,
    loaded_per_100km DOUBLE,
    empty_per_100km DOUBLE,
    offers VARCHAR,
    file VARCHAR,
    "row" BIGINT,
    extra VARCHAR
);

CREATE TABLE internal.actuals (
    content_hash VARCHAR NOT NULL,
    date DATE,
    order_id VARCHAR,
    containers BIGINT,
    "at" VARCHAR,
    train_id VARCHAR,
    train_date DATE,
    planned BIGINT,
    file VARCHAR,
    "row" BIGINT,
    extra VARCHAR
);

-- A run stores the accounts and departures that it changed. The book as of a date is the last
-- version of each, over the current runs up to that date.

CREATE TABLE internal.accounts (
    run_id INTEGER NOT NULL,
    order_id VARCHAR NOT NULL,
    is_open BOOLEAN NOT NULL,
    unsure BIGINT NOT NULL,
    record VARCHAR NOT NULL
);

CREATE TABLE internal.parcels (
    run_id INTEGER NOT NULL,
    order_id VARCHAR NOT NULL,
    containers BIGINT NOT NULL,
    state VARCHAR NOT NULL,
    train_id VARCHAR,
    train_date DATE,
    moved_on DATE,
    lot VARCHAR
);

CREATE TABLE internal.departures (
    run_id INTEGER NOT NULL,
    train_id VARCHAR NOT NULL,
    train_date DATE NOT NULL,
    hub VARCHAR NOT NULL,
    terminal VARCHAR NOT NULL,
    departs_at TIMESTAMP NOT NULL,
    valid_to DATE,
    paid_on DATE NOT NULL,
    status VARCHAR NOT NULL
);

-- What the ledger handed to each run's day.

CREATE TABLE internal.lots (
    run_id INTEGER NOT NULL,
    order_id VARCHAR NOT NULL,
    record VARCHAR NOT NULL
);

CREATE TABLE internal.bookings (
    run_id INTEGER NOT NULL,
    train_id VARCHAR NOT NULL,
    train_date DATE NOT NULL,
    order_id VARCHAR,
    containers BIGINT NOT NULL
);

-- Looking ahead.

ALTER TABLE internal.runs ADD COLUMN history VARCHAR;
ALTER TABLE internal.runs ADD COLUMN holding VARCHAR;
ALTER TABLE history.kpis ADD COLUMN containers_held BIGINT DEFAULT 0;
ALTER TABLE history.kpis ADD COLUMN expected_saving DOUBLE;

CREATE TABLE history.held (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    order_id VARCHAR NOT NULL,
    containers BIGINT NOT NULL,
    last_day DATE NOT NULL,
    train_id VARCHAR NOT NULL,
    train_date DATE NOT NULL,
    detail VARCHAR NOT NULL
);

CREATE TABLE history.coming_trains (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    train_id VARCHAR NOT NULL,
    train_date DATE NOT NULL,
    hub VARCHAR NOT NULL,
    terminal VARCHAR NOT NULL,
    departs_at TIMESTAMP NOT NULL,
    capacity BIGINT NOT NULL,
    booked BIGINT NOT NULL,
    held BIGINT NOT NULL,
    coming BIGINT NOT NULL,
    forecast BIGINT NOT NULL,
    containers BIGINT NOT NULL
);

-- Backtests. No plan depends on them.

CREATE TABLE main.backtests (
    backtest_id INTEGER NOT NULL,
    first_date DATE NOT NULL,
    last_date DATE NOT NULL,
    vary VARCHAR NOT NULL,
    policies INTEGER NOT NULL,
    started_at TIMESTAMP NOT NULL,
    settings VARCHAR NOT NULL,
    version VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL
);

CREATE TABLE main.backtest_policies (
    backtest_id INTEGER NOT NULL,
    policy INTEGER NOT NULL,
    varied VARCHAR NOT NULL,
    error VARCHAR,
    total_cost DOUBLE,
    export_cost DOUBLE,
    hindsight_bound DOUBLE,
    trains BIGINT,
    load_factor DOUBLE,
    containers_planned BIGINT,
    containers_late BIGINT,
    containers_stranded BIGINT,
    mean_wait_days DOUBLE,
    longest_wait_days BIGINT
);

CREATE TABLE main.backtest_days (
    backtest_id INTEGER NOT NULL,
    policy INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    total_cost DOUBLE NOT NULL,
    export_cost DOUBLE NOT NULL,
    trains BIGINT NOT NULL,
    aboard BIGINT NOT NULL,
    capacity BIGINT NOT NULL,
    containers_planned BIGINT NOT NULL,
    containers_held BIGINT NOT NULL,
    containers_unplanned BIGINT NOT NULL,
    tractors BIGINT NOT NULL,
    gap DOUBLE,
    solve_seconds DOUBLE NOT NULL
);

CREATE TABLE internal.backtest_states (
    backtest_id INTEGER NOT NULL,
    policy INTEGER NOT NULL,
    state VARCHAR NOT NULL
);

-- Planning from a time of day.

ALTER TABLE internal.runs ADD COLUMN replaces INTEGER;
ALTER TABLE internal.runs ADD COLUMN planned_from TIMESTAMP;
ALTER TABLE internal.runs ADD COLUMN underway VARCHAR;

CREATE TABLE history.changes (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    tractor_id VARCHAR,
    train_id VARCHAR,
    train_date DATE,
    changes_at TIMESTAMP NOT NULL,
    detail VARCHAR NOT NULL
);
