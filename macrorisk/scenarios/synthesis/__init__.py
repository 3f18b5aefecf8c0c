"""The weight that each of a set of scenarios deserves."""

from macrorisk.moves import forwarding

# A released module had this name.
__getattr__ = forwarding(__name__)
