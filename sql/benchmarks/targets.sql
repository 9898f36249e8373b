-- Each speed target. A row of one draw has no median.
SELECT target_name AS "Target", count_text(trips) AS "Trips", draws AS "Draws", runs::BIGINT AS "Runs",
       concat_ws(', ', printf('%g%%', 100 * wanted_gap), printf('%g s', allowed), printf('%g GB', room / 1000),
                 printf('a plan in %g s', plan_allowed)) AS "Asked",
       median_of_several(times) AS "Median (s)", times[-1] AS "Slowest (s)", gap_text(gap) AS "Gap",
       gap_text(early_gap) AS "Gap at 10 s", printf('%.1f', first_plan) AS "First plan (s)",
       count_text(peak) AS "Memory (MB)",
       count_text(operations) AS "Operations",
       CASE WHEN met = 0 THEN 'no' WHEN met < draws THEN met || ' of ' || draws
            WHEN whole THEN 'yes' ELSE 'incomplete' END
           || CASE WHEN infeasible > 0 THEN ' (' || infeasible || ' proven infeasible)' ELSE '' END AS "Met"
FROM target_totals LEFT JOIN benchmark_groups USING (target_group)
ORDER BY place, trips, target_name
