-- Keeps each service's first two departures: an order may be too late for the first.
DELETE FROM timetabled WHERE rowid IN (
    SELECT rowid FROM timetabled
    QUALIFY row_number() OVER (PARTITION BY train_id, hub, stops ORDER BY departs_at) > 2
);
