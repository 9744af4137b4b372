import json

import pytest
from django.core.exceptions import ValidationError
from pytest import approx  # noqa: PT013

from calibration.studies.catalogue import KINDS
from calibration.studies.templates import example_csv
from measnet_pt.laboratory.models import ControlRecord, StudyRecord
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import control_runs, studies, tunnels
from measnet_pt.refusals import Conflict
from tests import rig
from tests.measnet_pt.laboratory.tunnel_routes import statuses
from tests.workshop import Workshop, posted
from tests.world import day


def test_every_kind_is_entered_on_its_page_and_shown_with_its_plot(shop):
    browser = shop.world.browser("lab-technician")
    for name in (name for name in KINDS if name != "control-chart"):
        url = f"/laboratory/studies/add/{name}/"
        typed = {field.name: field.value() or "" for field in browser.get(url).context["form"]}
        file = posted(browser.get(f"/api/v1/laboratory/examples/{name}.csv").content)
        options = {key: str(value).replace(".", ",") for key, value in KINDS[name].example.options.items()}
        page = browser.post(url, typed | options | {"file": file, "tunnel": shop.tunnel.pk}, follow=True)
        assert (name, page.context["record"].verdict in ("pass", "computed")) == (name, True)
        assert f"studies/{page.context['record'].pk}/plot.svg" in page.text
    assert set(statuses(shop).values()) == {"pass"}
    assert len(statuses(shop)) == 9


def test_the_api_takes_options_and_names_a_wrong_one(shop):
    def send(options, **more):
        body = {"kind": "stability", "tunnel": shop.tunnel.pk, "options": json.dumps(options)} | more
        file = posted(example_csv(KINDS["stability"]).encode())
        return shop.world.api("lab").post("/api/v1/laboratory/studies/", body | {"file": file}).json()

    assert [send(options)["verdict"] for options in ({}, {"limit": 1}, {"limit": 0.01})] == [
        "not_enough_data",
        "pass",
        "fail",
    ]
    assert [list(send(options)) for options in ({"limit": "x"}, {"limt": 1})] == [["limit"], ["limt"]]
    assert list(send({}, tunnel=Workshop(shop.world, "rival").tunnel.pk)) == ["tunnel"]


def test_adopting_shows_the_changes_and_makes_a_new_version_that_later_runs_use(shop):
    earlier, study = shop.perform(), shop.study("calibration-factor")
    browser, url = shop.world.browser("lab"), f"/laboratory/studies/{study.pk}/adopt/"
    assert "Calibration factor k_c: from 1 to 1.004" in browser.get(url).text
    assert "version 2" in browser.post(url, {"valid_from": day(0), "based_on": 1}, follow=True).text
    slopes = [shop.look(pk).calibration.slope for pk in (earlier, shop.perform())]
    assert slopes == approx([rig.SLOPE, rig.SLOPE * study.study.result.k_c**0.5], rel=1e-6)
    with pytest.raises(Conflict, match="already"):
        studies.adopt_study(user=shop.head, pk=study.pk)


def test_a_channel_is_compared_with_the_one_before_and_adopted_for_a_column(shop):
    first = shop.study("channel", tunnel=None, instrument=shop.instrument)
    second = shop.study("channel", "reading,reference\n0,0\n5,130\n10,260.1\n", before=first)
    assert (first.verdict, second.verdict) == ("computed", "fail")
    body = {"tunnel": shop.tunnel.pk, "column": "dp"}
    version = shop.world.api("lab").post(f"/api/v1/laboratory/studies/{first.pk}/adopt/", body).json()
    assert version["facility"]["transducer"][0]["coefficients"] == approx([-0.05, 25.02], abs=0.01)


def test_reproducibility_is_taken_from_the_runs_that_count(shop):
    shop.control(range(-120, 0, 2), [0.05 * (n % 3) for n in range(59)] + [3])
    control_runs.set_run_aside(
        **shop.acting, run=ControlRecord.objects.latest("sequence").pk, reason="Wrong tube."
    )
    found = studies.add_study(user=shop.head, kind=KINDS["reproducibility"], tunnel=shop.tunnel)
    assert (found.verdict, len(StudyRecord.objects.get().study.result.dates)) == ("pass", 64)


def test_runs_from_before_a_modification_do_not_show_reproducibility(shop):
    shop.control(range(-120, 0, 2), [0.05 * (n % 3) for n in range(60)])
    tunnels.add_modification(**shop.acting, description="New screens.", date=day(-9))
    found = studies.add_study(user=shop.head, kind=KINDS["reproducibility"], tunnel=shop.tunnel)
    assert (len(found.study.result.dates), statuses(shop)["reproducibility"]) == (9, "due_again")
    with pytest.raises(ValidationError, match="Only runs after the modification"):
        shop.study("reproducibility", f"date,slope,offset\n{day(-9)},0.046,0.24\n")


def test_adopting_a_term_warns_of_the_others_on_the_same_quantity(shop):
    def warnings(study):
        workspace = Workspace(shop.head)
        return studies.adoption_warnings(workspace, study, studies.propose_adoption(workspace, study))

    gradient = shop.study("gradient")
    assert warnings(gradient) == []
    with pytest.raises(Conflict, match="added meanwhile"):
        studies.adopt_study(user=shop.head, pk=gradient.pk, based_on=0)
    studies.adopt_study(user=shop.head, pk=gradient.pk)
    (warning,) = warnings(shop.study("uniformity"))
    assert warning.startswith("These terms on the same quantity stay: Horizontal gradient. Remove")
    shop.add_settings("section = 'open'")
    failed = shop.study("blockage", options={"section_area": 0.1}, date=day(-1))
    assert ["has failed" in each for each in warnings(failed)] == [True]
    shop.study("gradient")
    assert "There is a later result" in warnings(gradient)[0]
    tunnels.add_modification(**shop.acting, description="New screens.")
    assert "modified since" in warnings(failed)[1]
