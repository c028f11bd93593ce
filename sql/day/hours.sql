-- One row is an ordered pair of stations with a listed driving time.
SELECT origin, destination, hours FROM distances WHERE hours IS NOT NULL AND origin <> destination
UNION ALL
SELECT destination, origin, hours FROM distances AS listed
WHERE hours IS NOT NULL AND NOT EXISTS (
    FROM distances WHERE origin = listed.destination AND destination = listed.origin
);
