-- The paper's unit-indexed arc set: one row, and one variable x, per unit and arc open to it.
--   typed_arcs (see typed_arcs.sql), units(unit, type)
SELECT units.unit, units.type, arcs.tail, arcs.head, arcs.free
FROM typed_arcs AS arcs JOIN units USING (type)
ORDER BY units.unit, arcs.tail, arcs.head
