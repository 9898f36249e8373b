-- Each invocation that has a row in the tables.
SELECT DISTINCT batch AS "Batch", '`' || command || '`' AS "Command", processor AS "Processor", cores AS "Cores",
       printf('%.1f', memory_gigabytes) AS "Memory (GB)", software AS "Software"
FROM latest
ORDER BY 1
