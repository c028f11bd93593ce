-- One row is an account as the runs in $chain left it: one that is open, that the last of them
-- changed, that is among `named`, or that has containers on one of `watched`; or its empty boxes.
WITH latest AS (
    SELECT
        order_id,
        arg_max(run_id, plan_date) AS run_id,
        arg_max(is_open, plan_date) AS is_open,
        any_value(box_of) AS box_of
    FROM internal.accounts JOIN internal.runs USING (run_id)
    WHERE run_id IN (SELECT unnest($chain::INTEGER[]))
    GROUP BY order_id
),

in_use AS (
    SELECT order_id
    FROM latest
    WHERE is_open
        OR run_id = ($chain::INTEGER[])[-1]
        OR order_id IN (SELECT order_id FROM named)
        OR order_id IN (
            SELECT order_id
            FROM internal.container_history SEMI JOIN watched USING (train_id, train_date)
        )
)

SELECT run_id, order_id FROM latest WHERE order_id IN (FROM in_use) OR box_of IN (FROM in_use)
