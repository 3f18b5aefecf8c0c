"""A simulated economy, written in the publishers' file formats."""
