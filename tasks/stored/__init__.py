"""What commands read from a finished run. Nothing here imports Prefect."""
