-- The points of the plot of growth: the median draw's time, and the most memory of any draw.
SELECT curve_axis AS axis, curve_name AS label, is_line, curve_size AS size, wall_seconds, peak_megabytes, finished
FROM curves
ORDER BY axis_place, is_line DESC, label DESC, size
