"""An economy's part in the names that Prefect knows, so that two can share a server."""

import hashlib
from typing import NamedTuple, Self

from slugify import slugify

from macrorisk.economy.declaration import Economy
from macrorisk.economy.reading import US

_LONGEST = 40


class Scope(NamedTuple):
    #: The economy's name, as a store knows it. The US has none, and adds nothing to a name.
    economy: str | None = None
    simulated: bool = False

    @classmethod
    def of(cls, economy: Economy, simulated: bool = False) -> Self:
        return cls(None if economy == US else economy.name, simulated)

    @property
    def slug(self) -> str:
        """Small letters, digits and dashes. If those lose some of the name, a hash follows."""
        if self.economy is None:
            return ""
        slug = slugify(self.economy, max_length=_LONGEST)
        if slug.replace("-", " ") == self.economy.lower() and "simulated" not in slug:
            return slug
        return f"{slug}-{hashlib.sha256(self.economy.encode()).hexdigest()[:6]}".lstrip("-")

    def key(self, stem: str) -> str:
        """A deployment's name, or an artifact's key."""
        return "-".join(filter(None, [stem, self.slug, "simulated" * self.simulated]))

    def run_name(self, stem: str) -> str:
        marks = ", ".join(filter(None, [self.slug, "simulated" * self.simulated]))
        return f"{stem} ({marks})" if marks else stem

    def title(self, text: str) -> str:
        named = f"{self.economy}: {text}" if self.economy else text
        return named + " (simulated data)" * self.simulated

    def dotted(self, rest: str) -> str:
        """An event's name, or its resource's."""
        return ".".join(filter(None, ["macrorisk", self.slug, rest]))
