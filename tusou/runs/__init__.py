"""Results, their folders and SQL views."""
