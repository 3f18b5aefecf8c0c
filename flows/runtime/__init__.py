"""Where flows run: Prefect's server and clients, the workers, and stopping them."""
