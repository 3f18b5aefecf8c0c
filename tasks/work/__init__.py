"""The tasks' computing, which worker processes do. Nothing here imports Prefect."""
