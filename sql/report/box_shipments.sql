-- One row is a shipment of the box with that $number, unless an order's id is the same $text.
FROM internal.shipments
WHERE list_contains(string_split(container_no, ', '), $number)
    AND $text NOT IN (SELECT order_id FROM internal.current_accounts)
ORDER BY state <> 'withdrawn', eta NULLS LAST, order_id;
