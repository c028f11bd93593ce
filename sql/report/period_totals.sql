-- The figures of the plan dates from $first to $last.
SELECT
    *,
    (SELECT count(*) FROM main.kpis WHERE plan_date BETWEEN $first AND $last) AS dates,
    (SELECT coalesce(sum(empty_km), 0) FROM main.kpis WHERE plan_date BETWEEN $first AND $last)
        AS empty_km
FROM main.period_kpis($first, $last);
