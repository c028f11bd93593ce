-- One row is a departure in the horizon, with the settings' values in its blank cells.
SELECT
    train_id,
    train_date,
    hub,
    stops,
    departs_at,
    [
        coalesce(capacity_min, $capacity[1]),
        coalesce(capacity_likely, $capacity[2]),
        coalesce(capacity_max, $capacity[3])
    ] AS capacity,
    coalesce(cutoff_hours, $cutoff_hours) AS cutoff_hours,
    arrives_at,
    coalesce(min_load, $min_load) AS min_load,
    coalesce(price, CASE WHEN by_the_container THEN 0 END) AS price,
    coalesce(committed, false) AS committed,
    max_tonnes,
    offers
FROM timetabled
WHERE train_date BETWEEN $first_date AND $last_date
    OR ($with_slipped AND train_date < $first_date AND departs_at::DATE >= $first_date)
ORDER BY departs_at, train_id;
