import pytest

from calibration.errors import InputError
from calibration.formats import read_facility
from instruments.configuration import load
from tests.rig import BUDGET
from tests.support import ROOT


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_toml_is_read_as_notepad_saves_it_and_as_it_is_pasted(encoding):
    text = f'[tunnel]\nname =\u00a0"Ærø – [[1,5, 2]]" # [[it\'s\npitot_misalignment_deg\u00a0= 0.5\n{BUDGET}'
    tunnel = read_facility(text.replace("\n", "\r\n").encode(encoding)).tunnel
    assert (tunnel.name, tunnel.pitot_misalignment_deg) == ("Ærø – [[1,5, 2]]", 0.5)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("k_f = true", "“tunnel.k_f”: true should be a number"),
        ("head_coefficient = [1.0, true]", "“tunnel.head_coefficient.2”: true should be a number"),
        ("k_f = 1,02", "row 2.*decimal point"),
        ("head_coefficient = [1,1, 1,1]", "row 2.*decimal commas"),
        ("name = 007", "row 2.*in quotes"),
        ('report = "C:\\data"', "row 2.*forward slashes"),
    ],
)
def test_a_slip_in_toml_is_named(line, cause):
    with pytest.raises(InputError, match=cause):
        read_facility(f"[tunnel]\n{line}\n{BUDGET}")


def test_a_facility_file_whose_name_is_too_long_for_the_disk_is_missing(tmp_path):
    text = (ROOT / "instruments" / "rig_template.toml").read_text(encoding="utf-8")
    (tmp_path / "rig.toml").write_text(text.replace('"facility.toml"', f'"{"f" * 300}"'), encoding="utf-8")
    with pytest.raises(InputError, match="no such facility file"):
        load(tmp_path / "rig.toml")
