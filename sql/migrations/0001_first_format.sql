-- Tables only. Views are in views/ and comments in comments.toml; both are renewed after migrating.

CREATE SCHEMA internal;  -- may change in any release
CREATE SCHEMA history;   -- the results of every run
CREATE SCHEMA inputs;    -- the inputs of every run

CREATE TABLE internal.format (version INTEGER NOT NULL);

CREATE TABLE internal.runs (
    run_id INTEGER NOT NULL,
    plan_date DATE,
    status VARCHAR NOT NULL,
    superseded_by INTEGER,
    edited_from INTEGER,
    started_at TIMESTAMP NOT NULL,
    finished_at TIMESTAMP,
    error VARCHAR,
    settings VARCHAR,
    inputs_hash VARCHAR,
    version VARCHAR NOT NULL,
    flow_run_id VARCHAR,
    stations_hash VARCHAR,
    timetable_hash VARCHAR,
    demand_hash VARCHAR,
    distances_hash VARCHAR
);

-- What later days must know of a plan. A negative count takes containers off a cancelled train.
CREATE TABLE internal.moves (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    order_id VARCHAR NOT NULL,
    demand_id VARCHAR NOT NULL,
    containers BIGINT NOT NULL,
    train_id VARCHAR,
    train_date DATE,
    hub VARCHAR,
    terminal VARCHAR,
    departs_at TIMESTAMP,
    reaches_hub TIMESTAMP
);

-- An input table is stored once for all the runs that read the same content.

CREATE TABLE internal.stations (
    content_hash VARCHAR NOT NULL,
    station_id VARCHAR,
    kind VARCHAR,
    name VARCHAR,
    latitude DOUBLE,
    longitude DOUBLE,
    tractors BIGINT,
    load_hours_min DOUBLE,
    load_hours_likely DOUBLE,
    load_hours_max DOUBLE,
    unload_hours_min DOUBLE,
    unload_hours_likely DOUBLE,
    unload_hours_max DOUBLE,
    transfer_hours_min DOUBLE,
    transfer_hours_likely DOUBLE,
    transfer_hours_max DOUBLE,
    file VARCHAR,
    "row" BIGINT,
    extra VARCHAR
);

CREATE TABLE internal.timetable (
    content_hash VARCHAR NOT NULL,
    train_id VARCHAR,
    hub VARCHAR,
    terminal VARCHAR,
    departs_hours DOUBLE,
    days VARCHAR,
    valid_from DATE,
    valid_to DATE,
    capacity_min DOUBLE,
    capacity_likely DOUBLE,
    capacity_max DOUBLE,
    cutoff_hours DOUBLE,
    transit_hours DOUBLE,
    min_load BIGINT,
    price DOUBLE,
    file VARCHAR,
    "row" BIGINT,
    extra VARCHAR
);

CREATE TABLE internal.demand (
    content_hash VARCHAR NOT NULL,
    order_id VARCHAR,
    origin VARCHAR,
    destination VARCHAR,
    containers BIGINT,
    ready TIMESTAMP,  -- UTC
    due TIMESTAMP,    -- UTC
    splittable BOOLEAN,
    unplanned_cost DOUBLE,
    file VARCHAR,
    "row" BIGINT,
    extra VARCHAR
);

CREATE TABLE internal.distances (
    content_hash VARCHAR NOT NULL,
    origin VARCHAR,
    destination VARCHAR,
    km DOUBLE,
    file VARCHAR,
    "row" BIGINT,
    extra VARCHAR
);

CREATE TABLE history.orders (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    order_id VARCHAR NOT NULL,
    demand_id VARCHAR NOT NULL,
    origin VARCHAR NOT NULL,
    destination VARCHAR NOT NULL,
    containers BIGINT NOT NULL,
    ready_date DATE,
    due_at TIMESTAMP
);

CREATE TABLE history.routes (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    tractor_id VARCHAR NOT NULL,
    home_hub VARCHAR NOT NULL,
    leg BIGINT NOT NULL,
    origin VARCHAR NOT NULL,
    destination VARCHAR NOT NULL,
    order_id VARCHAR,
    train_id VARCHAR,
    train_date DATE,
    km DOUBLE NOT NULL,
    departs_at TIMESTAMP NOT NULL,
    arrives_at TIMESTAMP NOT NULL,
    arrives_earliest TIMESTAMP NOT NULL,
    arrives_likely TIMESTAMP NOT NULL,
    arrives_latest TIMESTAMP NOT NULL,
    cost DOUBLE NOT NULL
);

CREATE TABLE history.train_loads (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    train_id VARCHAR NOT NULL,
    train_date DATE NOT NULL,
    order_id VARCHAR NOT NULL,
    containers BIGINT NOT NULL,
    access VARCHAR NOT NULL,
    cost DOUBLE NOT NULL
);

CREATE TABLE history.trains (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    train_id VARCHAR NOT NULL,
    train_date DATE NOT NULL,
    hub VARCHAR NOT NULL,
    terminal VARCHAR NOT NULL,
    departs_at TIMESTAMP NOT NULL,
    closes_at TIMESTAMP NOT NULL,
    runs BOOLEAN NOT NULL,
    capacity BIGINT NOT NULL,
    containers BIGINT NOT NULL,
    booked_earlier BIGINT NOT NULL,
    credibility DOUBLE NOT NULL,
    cost DOUBLE NOT NULL
);

CREATE TABLE history.unplanned (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    order_id VARCHAR NOT NULL,
    containers BIGINT NOT NULL,
    reason VARCHAR NOT NULL,
    detail VARCHAR NOT NULL,
    penalty DOUBLE NOT NULL
);

CREATE TABLE history.kpis (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    objective DOUBLE NOT NULL,
    lower_bound DOUBLE,
    gap DOUBLE,
    total_cost DOUBLE NOT NULL,
    collection_cost DOUBLE NOT NULL,
    penalty DOUBLE NOT NULL,
    loaded_leg_cost DOUBLE NOT NULL,
    empty_leg_cost DOUBLE NOT NULL,
    train_cost DOUBLE NOT NULL,
    feeder_cost DOUBLE NOT NULL,
    transfer_cost DOUBLE NOT NULL,
    tractor_cost DOUBLE NOT NULL,
    waiting_cost DOUBLE NOT NULL,
    containers_planned BIGINT NOT NULL,
    containers_unplanned BIGINT NOT NULL,
    trains BIGINT NOT NULL,
    load_factor DOUBLE,
    tractors BIGINT NOT NULL,
    loaded_km DOUBLE NOT NULL,
    empty_km DOUBLE NOT NULL,
    solve_seconds DOUBLE NOT NULL,
    ending VARCHAR NOT NULL
);

CREATE TABLE history.rejected_rows (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    file VARCHAR NOT NULL,
    "row" BIGINT,
    "column" VARCHAR,
    value VARCHAR,
    cause VARCHAR NOT NULL,
    remedy VARCHAR NOT NULL
);

CREATE TABLE history.notices (
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    code VARCHAR NOT NULL,
    detail VARCHAR NOT NULL,
    order_id VARCHAR,
    train_id VARCHAR,
    train_date DATE
);

-- Sweeps and simulations. No plan depends on them.

CREATE TABLE main.sweeps (
    sweep_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    vary VARCHAR NOT NULL,
    points INTEGER NOT NULL,
    draws BIGINT NOT NULL,
    seed BIGINT NOT NULL,
    started_at TIMESTAMP NOT NULL,
    settings VARCHAR NOT NULL,
    version VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL
);

CREATE TABLE main.sweep_points (
    sweep_id INTEGER NOT NULL,
    point INTEGER NOT NULL,
    varied VARCHAR NOT NULL,
    error VARCHAR,
    objective DOUBLE,
    lower_bound DOUBLE,
    gap DOUBLE,
    total_cost DOUBLE,
    collection_cost DOUBLE,
    penalty DOUBLE,
    containers_planned BIGINT,
    containers_unplanned BIGINT,
    trains BIGINT,
    load_factor DOUBLE,
    tractors BIGINT,
    solve_seconds DOUBLE,
    ending VARCHAR,
    chance_trouble DOUBLE,
    expected_left_behind DOUBLE,
    left_behind_error DOUBLE,
    expected_late_for_train DOUBLE,
    expected_bumped DOUBLE,
    expected_late_by_road DOUBLE,
    expected_shifts_overrun DOUBLE
);

CREATE TABLE main.simulations (
    simulation_id INTEGER NOT NULL,
    run_id INTEGER NOT NULL,
    plan_date DATE NOT NULL,
    draws BIGINT NOT NULL,
    seed BIGINT NOT NULL,
    simulated_at TIMESTAMP NOT NULL,
    chance_trouble DOUBLE NOT NULL,
    expected_left_behind DOUBLE NOT NULL,
    left_behind_error DOUBLE NOT NULL,
    expected_late_for_train DOUBLE NOT NULL,
    expected_bumped DOUBLE NOT NULL,
    expected_late_by_road DOUBLE NOT NULL,
    expected_shifts_overrun DOUBLE NOT NULL
);

CREATE TABLE main.simulated_moves (
    simulation_id INTEGER NOT NULL,
    order_id VARCHAR NOT NULL,
    train_id VARCHAR,
    train_date DATE,
    tractor_id VARCHAR,
    leg BIGINT,
    containers BIGINT NOT NULL,
    slack_hours DOUBLE,
    chance_late DOUBLE NOT NULL,
    chance_left_behind DOUBLE NOT NULL
);

CREATE TABLE main.simulated_trains (
    simulation_id INTEGER NOT NULL,
    train_id VARCHAR NOT NULL,
    train_date DATE NOT NULL,
    containers BIGINT NOT NULL,
    chance_overflow DOUBLE NOT NULL,
    expected_late DOUBLE NOT NULL,
    expected_bumped DOUBLE NOT NULL
);

CREATE TABLE main.simulated_shifts (
    simulation_id INTEGER NOT NULL,
    tractor_id VARCHAR NOT NULL,
    slack_hours DOUBLE NOT NULL,
    chance_overrun DOUBLE NOT NULL
);
