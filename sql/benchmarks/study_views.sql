-- The runs on instances that any of the paper's methods ran on.
CREATE VIEW study AS
SELECT *, replace(method, '-plain', ' --plain') AS label,
       outcome = 'finished' AND status IN ('optimal', 'infeasible') AS is_proven,
       1 - root_bound / min(objective) FILTER (method <> 'highs') OVER (PARTITION BY path) AS root_gap
FROM latest
WHERE method_rank IS NOT NULL
QUALIFY bool_or(method_rank > 2) OVER (PARTITION BY path, wanted_gap);
