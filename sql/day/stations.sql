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
    ] AS transfer,
    [
        coalesce(stuffing_hours_min, $stuffing[1]),
        coalesce(stuffing_hours_likely, $stuffing[2]),
        coalesce(stuffing_hours_max, $stuffing[3])
    ] AS stuffing,
    [
        coalesce(stripping_hours_min, $stripping[1]),
        coalesce(stripping_hours_likely, $stripping[2]),
        coalesce(stripping_hours_max, $stripping[3])
    ] AS stripping
FROM stations
ORDER BY station_id;
