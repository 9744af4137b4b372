"""The form that takes a certificate's PDF to verify."""

from calibration.formats.files.source import MAX_FILE_BYTES
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form


class VerificationForm(Form):
    file = UploadField(
        ".pdf,application/pdf",
        label="The certificate's PDF",
        help_text="It is compared with the file that was issued, and is not kept.",
    )
    file.widget.attrs["data-largest"] = MAX_FILE_BYTES
