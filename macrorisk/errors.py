"""The errors that are meant for users."""


class MacroriskError(Exception):
    """Bad input, described in one line that names the file, the place and the cause."""


class Unavailable(MacroriskError):
    """A result cannot be made from what was known: an input is missing, old or short.

    A model raises this to leave a forecast out. The run goes on and reports the reason.
    """
