-- The points of the opening picture: every draw of every target that has a group.
SELECT title, spent, is_met
FROM target_draws JOIN benchmark_groups USING (target_group)
ORDER BY place, spent
