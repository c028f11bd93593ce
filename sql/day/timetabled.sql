-- One row is a timetabled departure on one of `dates`, at the time that is now expected.
CREATE TABLE timetabled AS
WITH stops AS (
    SELECT
        timetable.*,
        train_date,
        cancelled_on IS NULL OR NOT contains(cancelled_on, train_date::VARCHAR) AS is_served
    FROM timetable
    JOIN dates
        ON train_date BETWEEN coalesce(valid_from, train_date) AND coalesce(valid_to, train_date)
    WHERE days IS NULL OR contains(days, isodow(train_date)::VARCHAR)
    -- A stop that is cancelled may be the row that states the train's capacity or price.
    QUALIFY bool_or(is_served) OVER (
        PARTITION BY train_id, train_date, hub, departs_hours, valid_from, valid_to
    )
),
trains AS (
    -- Validation has seen to it that the rows agree wherever they are not blank.
    SELECT
        train_id,
        train_date,
        hub,
        departs_hours,
        max(COLUMNS('^(capacity_.*|cutoff_hours|min_load|price|committed|max_tonnes|offers)$')),
        bool_or(price_per_container IS NOT NULL) AS by_the_container,
        max(valid_to) AS valid_to,
        list(
            {
                'terminal': terminal,
                'hours': CASE WHEN transit_hours IS NOT NULL THEN [
                    coalesce(transit_hours_min, transit_hours),
                    transit_hours,
                    coalesce(transit_hours_max, transit_hours)
                ] END,
                'price': coalesce(price_per_container, 0)
            }
            ORDER BY terminal
        ) FILTER (is_served) AS stops
    FROM stops
    GROUP BY ALL
)
SELECT
    trains.*,
    coalesce(
        train_delays.departs_at,
        train_date::TIMESTAMP + to_seconds(round(departs_hours * 3600)::BIGINT)
    ) AS departs_at,
    train_delays.arrives_at
FROM trains LEFT JOIN train_delays USING (train_id, train_date);
