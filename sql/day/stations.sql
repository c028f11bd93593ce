-- One row is a station, with the settings' handling times in its blank cells.
SELECT
    station_id,
    kind,
    name,
    latitude,
    longitude,
    tractors,
    opening_hours,
    [
        coalesce(load_hours_min, $load[1]),
        coalesce(load_hours_likely, $load[2]),
        coalesce(load_hours_max, $load[3])
    ] AS load,
    [
        coalesce(unload_hours_min, $unload[1]),
        coalesce(unload_hours_likely, $unload[2]),
        coalesce(unload_hours_max, $unload[3])
    ] AS unload,
    [
        coalesce(transfer_hours_min, $transfer[1]),
        coalesce(transfer_hours_likely, $transfer[2]),
        coalesce(transfer_hours_max, $transfer[3])
    ] AS transfer
FROM stations
ORDER BY station_id;
