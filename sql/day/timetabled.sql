-- One row is a timetabled departure on one of `dates`.
CREATE TABLE timetabled AS
SELECT
    timetable.*,
    train_date,
    train_date::TIMESTAMP + to_seconds(round(departs_hours * 3600)::BIGINT) AS departs_at
FROM timetable
JOIN dates ON train_date BETWEEN coalesce(valid_from, train_date) AND coalesce(valid_to, train_date)
WHERE (days IS NULL OR contains(days, isodow(train_date)::VARCHAR))
    AND (cancelled_on IS NULL OR NOT contains(cancelled_on, train_date::VARCHAR));
