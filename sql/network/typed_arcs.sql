-- The arcs open to each unit type, with sign-on (tail -1) and sign-off (head -1).
--   arcs(tail, head, free), trip_types(trip, type)
SELECT i.type, arcs.tail, arcs.head, arcs.free
FROM arcs
JOIN trip_types AS i ON i.trip = arcs.tail
-- A plain join lets the planner pair all trips of a type first, which is quadratic.
SEMI JOIN trip_types AS j ON j.trip = arcs.head AND j.type = i.type
UNION ALL
SELECT type, -1, trip, true FROM trip_types
UNION ALL
SELECT type, trip, -1, true FROM trip_types
