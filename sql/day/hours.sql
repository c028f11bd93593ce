-- One row is an ordered pair of stations with a listed driving time: its least, likely and most.
WITH listed AS (
    SELECT
        origin,
        destination,
        coalesce(hours_min, hours) AS low,
        hours AS likely,
        coalesce(hours_max, hours) AS high
    FROM distances
    WHERE hours IS NOT NULL
)

FROM listed WHERE origin <> destination
UNION ALL
SELECT destination, origin, low, likely, high FROM listed
WHERE NOT EXISTS (
    FROM distances WHERE origin = listed.destination AND destination = listed.origin
);
