-- One row is a loaded train, as the runs in $chain left it, that a run may have to look at again.
WITH not_yet_met AS (
    -- After a long pause, containers may still be waiting for the run that delivers them.
    SELECT (train_id, train_date) FROM internal.container_history
    WHERE is_last AND next_move = 'onward' AND run_id IN (SELECT unnest($chain::INTEGER[]))
        AND date >= (SELECT plan_date - 60 FROM internal.runs WHERE run_id = ($chain::INTEGER[])[-1])
)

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
    OR (status <> 'cancelled' AND coalesce(arrivals[-1]::DATE, train_date + 45) >= $since)
    OR (status <> 'cancelled' AND (train_id, train_date) IN (FROM not_yet_met));
