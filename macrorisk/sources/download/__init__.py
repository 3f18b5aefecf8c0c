"""Talking to the publishers. Nothing here reads a data file."""
