-- One row is a loaded train, as the runs in $chain left it, that a run may have to look at again.
SELECT * EXCLUDE (run_id) FROM (
    SELECT departures.*
    FROM internal.departures JOIN internal.runs USING (run_id)
    WHERE run_id IN (SELECT unnest($chain::INTEGER[]))
    QUALIFY row_number() OVER (
        PARTITION BY train_id, train_date
        ORDER BY plan_date DESC, departures.status = 'cancelled'
    ) = 1
)
-- An arrival may change until it is past. Earlier formats have none, and no train takes 45 days.
WHERE status IN ('booked', 'doubted')
    OR (status <> 'cancelled' AND coalesce(arrivals[-1]::DATE, train_date + 45) >= $since);
