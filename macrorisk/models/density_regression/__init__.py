"""The density regression of Schröder (2024), and the benchmarks of that paper."""
