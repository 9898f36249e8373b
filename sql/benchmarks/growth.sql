-- The points of the growth plot: auto on the generated series, and on any other instances.
SELECT CASE WHEN series THEN 'generated series' ELSE 'other instances' END
           || printf(', gap %g%%', 100 * wanted_gap) AS label,
       series, trips, wall_seconds, peak_megabytes, outcome = 'finished' AS finished
FROM latest
WHERE method = 'auto' AND outcome IN ('finished', 'capped', 'killed')
ORDER BY series DESC, label, trips
