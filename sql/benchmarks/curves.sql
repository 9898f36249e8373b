-- The figures behind the plot of growth.
SELECT count_text(curve_size) || ' ' || CASE WHEN curve_size = 1 THEN rtrim(curve_axis, 's') ELSE curve_axis END AS "Size",
       curve_name AS "Curve", count_text(trips) AS "Trips", draws AS "Draws", printf('%g%%', 100 * wanted_gap) AS "Gap asked",
       median_of_several(times) AS "Median (s)", times[-1] AS "Slowest (s)", gap_text(gap) AS "Gap",
       count_text(peak_megabytes) AS "Memory (MB)"
FROM curves
WHERE is_line
ORDER BY axis_place, curve_name DESC, curve_size
