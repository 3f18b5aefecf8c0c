"""The ways in which a download fails."""

from macrorisk.errors import MacroriskError


class DownloadFailed(MacroriskError):
    """A publisher gave nothing that can be used. The last good copy, if any, stands in."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause)
        #: What the user can do, where waiting will not help.
        self.remedy = remedy


class Blocked(DownloadFailed):
    """The proxy or the certificates are in the way, so another attempt would end the same."""


class LoginRefused(Blocked):
    """The proxy wants another login. Asking again and again could lock the user's account."""
