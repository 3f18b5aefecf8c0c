"""Questions put to whole paths: bands, events, plausibility."""
