-- One row is an actual that the run $based_on has not taken in, as it was last handed to a run.
SELECT actuals.* EXCLUDE (content_hash)
FROM internal.runs JOIN internal.actuals ON content_hash = actuals_hash
WHERE run_id > $based_on OR (run_id = $based_on AND date >= plan_date)
QUALIFY run_id = max(run_id) OVER (PARTITION BY date, order_id)
ORDER BY date, order_id, "row";
