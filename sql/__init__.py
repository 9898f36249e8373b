"""The queries that TUSOU runs, shipped as `tusou.sql`."""
