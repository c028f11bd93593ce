-- One row is a departure in the horizon, with the settings' values in its blank cells.
WITH booked AS (
    SELECT train_id, train_date, sum(containers)::BIGINT AS booked
    FROM bookings
    WHERE NOT cancelled
    GROUP BY train_id, train_date
)

SELECT
    train_id,
    train_date,
    hub,
    terminal,
    departs_at,
    [
        coalesce(capacity_min, $capacity[1]),
        coalesce(capacity_likely, $capacity[2]),
        coalesce(capacity_max, $capacity[3])
    ] AS capacity,
    coalesce(cutoff_hours, $cutoff_hours) AS cutoff_hours,
    transit_hours,
    coalesce(min_load, $min_load) AS min_load,
    price,
    coalesce(booked, 0) AS booked
FROM timetabled
LEFT JOIN booked USING (train_id, train_date)
WHERE train_date < (SELECT plan_date + horizon_days::INTEGER FROM calendar)
ORDER BY departs_at, train_id;
