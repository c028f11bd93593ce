-- One row is a pair of stations that some train links, and that ends at a hub.
SELECT DISTINCT
    hub,
    terminal,
    max(coalesce(transit_hours_max, transit_hours)) OVER (PARTITION BY hub, terminal) AS transit_hours,
    starts.kind = 'hub' AND NOT EXISTS (
        FROM distances WHERE (origin, destination) IN ((hub, terminal), (terminal, hub))
    ) AS has_road_detour
FROM timetable
JOIN stations AS starts ON starts.station_id = hub
JOIN stations AS ends ON ends.station_id = terminal
WHERE ends.kind = 'hub';
