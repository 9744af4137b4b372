"""What the imports from a table share: the table itself, its faults, its form and its fields in the API."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from django.core.exceptions import ValidationError
from rest_framework import serializers

from calibration.errors import Fault, InputError
from calibration.formats.tables.reader import MAX_FAULTS
from measnet_pt.records.files import Upload
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form, LongText

T = TypeVar("T")


@dataclass(frozen=True)
class TableInput:
    """A table as a file, or as pasted text."""

    file: Upload | None = None
    pasted: str = ""

    @classmethod
    def of_request(cls, values: Mapping[str, Any]) -> Self:
        """Return the table in the values of a `TableSerializer`."""
        return cls(Upload.of(values["file"]) if "file" in values else None, values.get("pasted", ""))

    def read(self, reader: Callable[[bytes | str], T]) -> T:
        """Return what `reader` makes of the table. Its faults then name the file."""
        if bool(self.file) == bool(self.pasted.strip()):
            both = ", but not both" if self.file else ""
            raise ValidationError({"file": f"Choose a file or paste the table{both}."})
        try:
            return reader(self.file.content if self.file else self.pasted)
        except InputError as error:
            raise error.in_file(self.file.name) if self.file else error from None

    def refuse(self, faults: Iterable[Fault]) -> None:
        """Raise the faults that the site has found in the table, if there are any, in the order of the rows."""
        found = sorted(faults, key=lambda fault: fault.row or 0)
        if more := len(found[MAX_FAULTS:]):
            found[MAX_FAULTS:] = [Fault(f"There are {more} more faults.")]
        if found:
            raise InputError(found).in_file(self.file.name) if self.file else InputError(found)


def faults_of(error: ValidationError, row: int, headings: Mapping[str, str]) -> list[Fault]:
    """Return a refusal as faults of one row. `headings` has the table's heading for each field."""
    by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
    return [Fault(cause, row=row, column=headings.get(name)) for name in by_field for cause in by_field[name]]


class TableForm(Form):
    file = UploadField(
        ".csv,.txt,.tsv,.xlsx,.xlsm,.xls,.ods",
        label="Table",
        required=False,
        help_text="A workbook or a CSV file.",
    )
    pasted = LongText(
        rows=5,
        label="Or paste from a spreadsheet",
        help_text="Copy the rows with their headings.",
        required=False,
        strip=False,
        max_length=1_000_000,
    )


class TableSerializer(serializers.Serializer[Any]):
    """Give either `file` or `pasted`."""

    file = serializers.FileField(required=False, help_text="CSV, xlsx, xls or ods.")
    pasted = serializers.CharField(
        required=False, trim_whitespace=False, help_text="The text of such a table."
    )
    preview = serializers.BooleanField(
        default=False, help_text="Only say what would be done, and store nothing."
    )


class TableFindingSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()
    severity = serializers.CharField(help_text="warning or note.")
