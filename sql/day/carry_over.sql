-- What earlier days' plans (`moves`) mean for the day in `calendar`, given today's inputs.

-- One row is a timetabled departure, in the horizon or on a later date that has bookings.
CREATE TABLE timetabled AS
WITH dates AS (
    SELECT plan_date + unnest(range(horizon_days))::INTEGER AS train_date FROM calendar
    UNION
    SELECT train_date FROM moves, calendar WHERE train_date >= calendar.plan_date
)

SELECT
    timetable.*,
    train_date,
    train_date::TIMESTAMP + to_seconds(round(departs_hours * 3600)::BIGINT) AS departs_at
FROM timetable
JOIN dates ON train_date BETWEEN coalesce(valid_from, train_date) AND coalesce(valid_to, train_date)
WHERE days IS NULL OR contains(days, isodow(train_date)::VARCHAR);

-- One row is an order's containers on a train that has not left. The train is cancelled if the
-- timetable no longer has it on that date, between the same stations.
CREATE TABLE bookings AS
WITH aboard AS (
    SELECT
        demand_id,
        train_id,
        train_date,
        hub,
        terminal,
        sum(containers)::BIGINT AS containers,
        arg_max(departs_at, moves.plan_date) AS departs_at,
        max(reaches_hub) AS reaches_hub
    FROM moves, calendar
    WHERE train_date >= calendar.plan_date
    GROUP BY demand_id, train_id, train_date, hub, terminal
)

SELECT
    aboard.*,
    timetabled.train_id IS NULL AS cancelled,
    timetabled.departs_at AS now_departs_at
FROM aboard
LEFT JOIN timetabled USING (train_id, train_date, hub, terminal)
WHERE aboard.containers > 0;

-- One row is a move that takes an order's containers off a train found cancelled today.
CREATE TABLE releases AS
SELECT
    plan_date, demand_id AS order_id, demand_id, -containers AS containers,
    train_id, train_date, hub, terminal, departs_at, reaches_hub
FROM bookings, calendar
WHERE cancelled;

CREATE VIEW all_moves AS
SELECT * FROM moves UNION ALL BY NAME SELECT * FROM releases;

-- One row is an order that earlier plans have touched.
CREATE TABLE progress AS
SELECT
    demand_id AS order_id,
    sum(containers) FILTER (containers > 0 AND order_id = demand_id)::BIGINT AS collected,
    sum(containers)::BIGINT AS on_their_way
FROM all_moves
GROUP BY demand_id;

-- One row is an order's containers that cancelled trains have left at a hub.
CREATE TABLE stranded AS
SELECT demand_id, hub, -sum(containers)::BIGINT AS containers, max(reaches_hub) AS reaches_hub
FROM all_moves
WHERE containers < 0 OR order_id <> demand_id
GROUP BY demand_id, hub
HAVING sum(containers) < 0;
