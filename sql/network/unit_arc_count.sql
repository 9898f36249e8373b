-- The number of rows of unit_arcs.sql, without making them.
--   typed_arcs (see typed_arcs.sql), unit_types(type, fleet_size)
SELECT coalesce(sum(unit_types.fleet_size), 0) FROM typed_arcs JOIN unit_types USING (type)
