-- One row is an ordered pair of stations; a closed pair is infinitely far.
WITH pairs AS (
    SELECT
        a.station_id AS origin,
        b.station_id AS destination,
        CASE WHEN a.kind IN ('rail', 'terminal') OR b.kind = 'terminal' THEN $rail_detour ELSE $road_detour END
            AS detour,
        pow(sin(radians(b.latitude - a.latitude) / 2), 2)
        + cos(radians(a.latitude)) * cos(radians(b.latitude))
        * pow(sin(radians(b.longitude - a.longitude) / 2), 2) AS haversine
    FROM stations AS a CROSS JOIN stations AS b
)

SELECT
    CASE WHEN pairs.origin = pairs.destination THEN 0 ELSE coalesce(
        listed.km,
        reversed.km,
        CASE WHEN $estimate_missing AND haversine IS NOT NULL
            THEN detour * 2 * 6371 * asin(sqrt(least(haversine, 1)))
        END,
        'infinity'::DOUBLE
    ) END AS km
FROM pairs
LEFT JOIN distances AS listed
    ON listed.origin = pairs.origin AND listed.destination = pairs.destination
LEFT JOIN distances AS reversed
    ON reversed.origin = pairs.destination AND reversed.destination = pairs.origin
ORDER BY pairs.origin, pairs.destination;
