-- Candidates seen and rejected, by instance and method: the paper's diagnostics table.
SELECT
    min(instance) AS instance, instance_digest, method, plain,
    count(*) AS runs,
    count(*) FILTER (stop_reason = 'finished') AS finished,
    sum(candidates_seen)::BIGINT AS candidates_seen,
    sum(candidates_rejected)::BIGINT AS candidates_rejected,
    sum(candidates_rejected) / nullif(sum(candidates_seen), 0) AS rejection_rate
FROM runs
WHERE kind = 'solve'
GROUP BY instance_digest, method, plain
ORDER BY instance, instance_digest, method, plain
