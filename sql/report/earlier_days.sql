-- One row is the current plan of one of the last planned dates before $plan_date, oldest first.
WITH latest AS (
    SELECT * FROM main.daily_kpis WHERE plan_date < $plan_date ORDER BY plan_date DESC LIMIT $days
)

SELECT * FROM latest ORDER BY plan_date;
