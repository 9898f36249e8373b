-- The README's line on certifying.
FROM certifying_line
