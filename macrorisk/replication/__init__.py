"""The papers' exercises, set beside their published figures."""
