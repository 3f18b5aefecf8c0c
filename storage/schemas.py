"""What a store promises: its format, and its tables."""

from macrorisk.tables.schemas import TABLES, Schema

__all__ = ["FORMAT", "TABLES", "Schema"]

#: Raised whenever a store changes in a way that an older release would misread. A store gets the
#: oldest format that holds it: 1 for the US's usual variables and horizons, and 2 for any more, or
#: for another economy.
FORMAT = 2
