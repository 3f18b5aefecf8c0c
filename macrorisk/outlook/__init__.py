"""One day's account: events, bands, risks, and what moved them."""
