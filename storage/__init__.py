"""The store: immutable parquet artifacts, and a manifest for each run."""
