-- One row is a fleet that works on the date.
SELECT
    fleet_id AS id,
    CASE WHEN hired THEN NULL ELSE hub END AS hub,
    tractors,
    shift_start_hours AS shift_start,
    shift_end_hours AS shift_end,
    max_driving_hours,
    tractor_day,
    loaded_per_100km,
    empty_per_100km,
    offers,
    max_tonnes,
    fleet.hub AS centre,
    within_km
FROM fleet
WHERE days IS NULL OR contains(days, isodow($date)::VARCHAR)
ORDER BY fleet_id;
