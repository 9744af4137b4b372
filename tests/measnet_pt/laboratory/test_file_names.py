"""The anemometers that a file's name may stand for."""

import pytest

from measnet_pt.laboratory import file_names

ITEMS = dict(enumerate(["12/345", "0611202", "0611203", "0611203-2", "24", "7:1", "7-1"]))


@pytest.mark.parametrize("name", ["12-345", "12_345", "12 345", "12345", "12-345_run"])
def test_any_sign_or_none_stands_for_a_slash(name):
    assert file_names.named_by(f"{name}.csv", ITEMS) == file_names.named_by_path(f"{name}.jpg", ITEMS) == [0]


@pytest.mark.parametrize(
    ("path", "fitting"),
    [
        *((each, ["0611202"]) for each in ("0611202(1).jpg", "IMG_0611202.jpg", "a/0611202/IMG_1.jpg")),
        ("0611203-1.jpg", ["0611203"]),
        ("0611203-2.jpg", ["0611203-2"]),
        ("2026-12-24/0611202.jpg", ["0611202"]),
        ("IMG_0611203-2.jpg", ["0611203", "0611203-2"]),
        ("0611202/0611203.jpg", ["0611203", "0611202"]),
        ("7-1.jpg", ["7:1", "7-1"]),
        ("06112021.jpg", []),
    ],
)
def test_a_photo_gives_every_item_that_fits(path, fitting):
    assert [ITEMS[key] for key in file_names.named_by_path(path, ITEMS)] == fitting


def test_a_hyphen_does_not_end_the_serial_number_of_a_run():
    assert file_names.named_by("0611202-1.csv", ITEMS) == []


def test_only_what_could_be_more_of_a_serial_number_is_doubtful():
    plain = [
        "",
        "_run",
        " Run2",
        "_up",
        " (1)",
        "_002",
        "_2026-12-24T1430",
        " 24.12.2026",
        "_261224",
        "_Prüfung",
    ]
    doubtful = [" B", "_a", " XL", "_4711", " B2_run", "_345"]
    assert [
        rest for rest in plain + doubtful if file_names.doubtful_rest(f"K 7{rest}.csv", "K 7")
    ] == doubtful
