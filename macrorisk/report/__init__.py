"""Stored tables, put into words, small tables and charts."""
