-- One row is an order's containers on a train that was cancelled or retimed after loading.
SELECT
    demand_id AS order_id, train_id, train_date, hub, containers,
    cancelled, departs_at, now_departs_at
FROM bookings
WHERE cancelled OR departs_at <> now_departs_at
ORDER BY train_date, train_id, order_id;
