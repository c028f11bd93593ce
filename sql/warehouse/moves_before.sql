-- The moves of the plans that were current, for dates before $plan_date, when $run_id began.
SELECT moves.* EXCLUDE (run_id)
FROM internal.moves AS moves
JOIN internal.runs AS runs USING (run_id)
WHERE runs.plan_date < $plan_date
    AND run_id < $run_id
    AND (superseded_by IS NULL OR superseded_by > $run_id);
