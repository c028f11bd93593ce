-- The demand as a run read it: the orders that were open that day, or had moved before it.
SELECT order_id, origin, destination, containers, ready_utc AS ready, due_utc AS due
FROM inputs.demand
WHERE run_id = $run_id AND order_id IN (
    SELECT demand_id FROM history.orders WHERE run_id = $run_id
    UNION
    SELECT demand_id FROM internal.moves
    WHERE run_id IN (
        SELECT run_id FROM main.runs
        WHERE is_current AND plan_date <= (SELECT plan_date FROM main.runs WHERE run_id = $run_id)
    )
);
