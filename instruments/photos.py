"""The operator's photos: from the folder `photos` beside the rig file, into the folder of the run that they show."""

import re
from contextlib import suppress
from pathlib import Path

from calibration.cli.input_output import read
from calibration.errors import InputError
from calibration.formats.files.pictures import as_photo
from instruments.folders import RunFolder, halt_on_write_error, write_whole

SUFFIXES = (".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff", ".bmp")


class Photos:
    def __init__(self, rig_path: Path) -> None:
        self.folder = rig_path.parent / "photos"

    def make_folder(self) -> None:
        with halt_on_write_error(self.folder):
            self.folder.mkdir(exist_ok=True)

    def place_for(self, serial_number: str) -> Path:
        """Return the usual path of an anemometer's photo. A hyphen stands for what Windows allows in no name."""
        return self.folder / (re.sub(r'[<>:"/\\|?*]', "-", serial_number) + ".jpg")

    def find(self, serial_number: str) -> Path | None:
        """Return the newest photo that is named for this anemometer."""
        stem = self.place_for(serial_number).stem.casefold()
        with suppress(OSError):
            named = [each for each in self.folder.iterdir() if each.stem.casefold() == stem]
            pictures = [each for each in named if each.suffix.lower() in SUFFIXES]
            return max(pictures, key=lambda each: each.stat().st_mtime, default=None)
        return None

    def add(self, serial_number: str, source: Path) -> None:
        """Keep a copy of a photo for this anemometer's next run."""
        write_whole(self.place_for(serial_number), _picture(source))

    def move_to(self, folder: RunFolder, serial_number: str) -> None:
        """Give a run its photo, if there is one. That then serves no later run."""
        if found := self.find(serial_number):
            write_whole(folder.photo, _picture(found))
            found.replace(folder.path / f"photo-original{found.suffix}")


def _picture(path: Path) -> bytes:
    try:
        return as_photo(read(path))
    except InputError as error:
        raise error.in_file(str(path)) from None
