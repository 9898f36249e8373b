"""The schema of each stored table, shipped as `tusou.parquet_schemas`."""
