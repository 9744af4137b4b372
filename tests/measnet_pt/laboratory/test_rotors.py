import io
import json
import zipfile

import pytest
from django.core.exceptions import ValidationError
from pytest import approx  # noqa: PT013

from calibration.classification.conditions import Conditions
from calibration.classification.index import classify
from calibration.formats.rotors.reader import read_rotor
from measnet_pt import worker
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.services import analysis_task, rotors
from measnet_pt.records.files import Upload
from tests.support import DATA, pdf_text
from tests.workshop import posted

ROTORS = "/api/v1/laboratory/rotors/"
FORM = {"title": "Cosine", "class_name": "S", "rotor_model": "trtc", "seeds": 1, "seed": 1}


@pytest.mark.django_db(transaction=True)
def test_by_the_api_from_the_example_to_its_class(shop):
    api = shop.world.api("lab")
    archive = zipfile.ZipFile(io.BytesIO(api.get(f"{ROTORS}example.zip").content))

    def post(names, **options):
        files = [posted(archive.read(name), name) for name in names]
        return api.post(ROTORS, {"title": "Example", "uploads": files, "options": json.dumps(options)})

    assert "not here: balance.csv" in post(["tests.toml", "tilt.csv"]).json()["uploads"][0]
    assert "one TOML file" in post(["tilt.csv"]).json()["uploads"][0]
    assert "no class “X”" in post(archive.namelist(), class_name="X").json()["class_name"][0]
    at = f"{ROTORS}{post(archive.namelist(), class_name='').json()['id']}/"
    again = api.post(f"{at}again/", {"title": "In class A", "options": {"seeds": 1}}, format="json").json()
    worker.run_tasks()
    assert api.get(at).json()["result"]["inertia_kg_m2"] == approx(1.5e-4, rel=0.005)
    expected = classify(read_rotor(api.get(f"{at}rotor.toml").content), "A", seeds=1).class_index
    assert api.get(f"{ROTORS}{again['id']}/").json()["result"]["class_index"] == approx(expected)
    assert "In class A" in pdf_text(api.get(f"{ROTORS}{again['id']}/report.pdf").content)
    assert [api.get(f"{at}sections/{n}/plot.svg").status_code for n in (0, 1, 2, 99)] == [404, 404, 200, 404]


def test_the_form_takes_ranges_of_ones_own_and_offers_them_again(shop):
    browser = shop.world.browser("lab")

    def post(**typed):
        files = [posted((DATA / "cosine.toml").read_bytes(), "cosine.toml")]
        return browser.post("/laboratory/rotors/add/", FORM | typed | {"uploads": files}, follow=True)

    assert "Choose S for the ranges" in post(class_name="A", speed_1="5").text
    assert "lower end first" in post(speed_1="3").text
    assert "Waiting for its turn" in post(speed_1="5,5", inclination_deg_0="−1").text
    pk = Analysis.objects.get().pk
    analysis_task.run_analysis(pk)
    rotor = read_rotor((DATA / "cosine.toml").read_bytes())
    expected = classify(rotor, "S", own=Conditions(speed=(4, 5.5), inclination_deg=(-1, 3)), seeds=1)
    assert Analysis.objects.get().document["classification"]["class_index"] == expected.class_index
    assert "Class S: " in browser.get(f"/laboratory/rotors/{pk}/").text
    assert browser.get(f"/laboratory/rotors/{pk}/again/").context["form"]["speed_1"].value() == "5.5"


def test_what_cannot_be_calculated_is_refused_with_its_cause(shop, monkeypatch):
    def add(*uploads, class_name=""):
        options = rotors.Options(class_name=class_name)
        return rotors.add(user=shop.head, title="Rotor", uploads=uploads, options=options)

    planted = DATA / "planted" / "bent-torque"
    tests = [Upload(name, (planted / name).read_bytes()) for name in ("tests.toml", "tilt.csv")]
    with pytest.raises(ValidationError, match=r"balance\.csv: The file is empty"):
        add(*tests, Upload("balance.csv", b""))
    rotor = Upload("cosine.toml", (DATA / "cosine.toml").read_bytes())
    analysis_task.run_analysis(add(rotor).pk)
    assert "has no tests to evaluate. Choose a class." in Analysis.objects.get().error
    monkeypatch.setattr("calibration.classification.simulation.find_spec", lambda name: None)
    with pytest.raises(ValidationError, match="needs an extra"):
        add(rotor, class_name="A")
