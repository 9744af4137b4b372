"""What a version of a tunnel's settings changes, and until when it holds."""

import datetime
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from calibration.formats.runs.columns import MAPPABLE
from calibration.reports.kit.wording import day_in_words
from calibration.reports.tunnel.settings_changes import differences
from calibration.tunnel.facility import Facility
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.models import TunnelSettings
from measnet_pt.laboratory.queries import Workspace, settings_among


@dataclass(frozen=True)
class SettingsChange:
    tunnel: WindTunnel
    facility: Facility
    valid_from: datetime.date
    versions: Sequence[TunnelSettings]
    """Those that were made before it."""

    @classmethod
    def proposed(
        cls, workspace: Workspace, tunnel: WindTunnel, facility: Facility, valid_from: datetime.date | None
    ) -> "SettingsChange":
        return cls(tunnel, facility, valid_from or workspace.today, list(workspace.versions(tunnel)))

    @classmethod
    def made_by(cls, workspace: Workspace, saved: TunnelSettings) -> "SettingsChange":
        earlier = workspace.versions(saved.tunnel).filter(version__lt=saved.version)
        return cls(saved.tunnel, saved.facility, saved.valid_from, list(earlier))

    @property
    def base(self) -> TunnelSettings | None:
        """The version whose place it takes on its first day."""
        return settings_among(self.versions, self.valid_from)

    @property
    def highest_version(self) -> int:
        return max((each.version for each in self.versions), default=0)

    @cached_property
    def changes(self) -> list[str]:
        found = differences(self.base.facility, self.facility) if self.base else []
        mapped = (*self.facility.columns.items(), *self.facility.units.items())
        listed = "; ".join(f"{MAPPABLE.get(name, name)}: {text}" for name, text in mapped)
        further = ", ".join(f"“{each.name}”" for each in self.facility.column_map)
        if listed or further:
            found.append(f"The columns of the run files are set, for every day: {listed or 'the usual ones'}")
        if further:
            found.append(f"The further column maps are replaced, for every day, by: {further}")
        return found

    @cached_property
    def warnings(self) -> list[str]:
        """Name the versions that hold from a later day, and so do not get the changes."""
        days = sorted({each.valid_from for each in self.versions if each.valid_from > self.valid_from})
        later = filter(None, (settings_among(self.versions, day) for day in days))
        held = [f"Version {each.version} holds from {day_in_words(each.valid_from)}" for each in later]
        if not held:
            return []
        if len(held) == 1:
            which, again = f"{held[0]} and does not get these changes.", "that day"
        else:
            which, again = f"{'. '.join(held)}. They do not get these changes.", "each of those days"
        return [f"{which} If the changes should last, make them again in a version from {again}."]

    @property
    def checksum(self) -> str:
        """Of all that the user is shown before saving."""
        shown = (self.base and self.base.version, self.changes, self.warnings)
        return hashlib.sha256(repr(shown).encode()).hexdigest()
