"""Which forecasts a job needs, running the models, and their paths."""

from macrorisk.moves import forwarding

# A released module had this name.
__getattr__ = forwarding(__name__)
