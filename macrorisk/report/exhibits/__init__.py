"""The pages of single commands, which the replication of each paper reuses."""
