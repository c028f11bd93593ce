-- The validated inputs of each completed run.

CREATE OR REPLACE VIEW inputs.stations AS
SELECT run_id, plan_date, stored.* EXCLUDE (content_hash)
FROM internal.runs JOIN internal.stations AS stored ON content_hash = stations_hash;

CREATE OR REPLACE VIEW inputs.timetable AS
SELECT run_id, plan_date, stored.* EXCLUDE (content_hash)
FROM internal.runs JOIN internal.timetable AS stored ON content_hash = timetable_hash;

CREATE OR REPLACE VIEW inputs.demand AS
SELECT
    run_id, plan_date, order_id, origin, destination, containers,
    ready AS ready_utc, due AS due_utc, splittable, unplanned_cost, file, "row", extra,
    demand.status, size, boxes, booked AS booked_utc, pickup_by AS pickup_by_utc,
    deliver_from AS deliver_from_utc, max_wait_days, needs, pin_train, pin_hub
FROM internal.runs JOIN internal.demand ON content_hash = demand_hash;

CREATE OR REPLACE VIEW inputs.distances AS
SELECT run_id, plan_date, stored.* EXCLUDE (content_hash)
FROM internal.runs JOIN internal.distances AS stored ON content_hash = distances_hash;

CREATE OR REPLACE VIEW inputs.fleet AS
SELECT run_id, plan_date, stored.* EXCLUDE (content_hash)
FROM internal.runs JOIN internal.fleet AS stored ON content_hash = fleet_hash;

CREATE OR REPLACE VIEW inputs.actuals AS
SELECT run_id, plan_date, stored.* EXCLUDE (content_hash)
FROM internal.runs JOIN internal.actuals AS stored ON content_hash = actuals_hash;
