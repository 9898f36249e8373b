-- What the runs in the tables were made with. A command that was resumed is one row.
SELECT '`' || command || '`' AS "Command", commit AS "Commit", count_text(count(*)) AS "Processes",
       printf('%.1f', sum(wall_seconds) / 3600) AS "Hours", processor AS "Processor", cores AS "Cores",
       printf('%.0f', memory_gigabytes) AS "Memory (GB)", software AS "Software"
FROM latest
GROUP BY command, commit, processor, cores, "Memory (GB)", software
ORDER BY min(batch)
