"""Who may change a laboratory's marks, languages, key and texts, and that each laboratory's stay its own."""

from functools import partial

import pytest

from calibration.reports.tunnel.languages.labels import shipped_labels
from measnet_pt.laboratory.models import Laboratory, SigningKey
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import details, languages, marks, signing_keys
from measnet_pt.records.files import Upload
from tests.keys import Key
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, MISSING, OK, outcome
from tests.workshop import labels_csv, picture


@pytest.fixture
def people(world):
    """One who manages the laboratory, one who does not, and one who manages another."""
    head = world.people["lab"]
    return head, world.add_person("technician", head.institution), world.people["rival"]


def labels(code="fr"):
    return Upload("labels.csv", labels_csv({"Item": "Objet"}, code=code))


def test_marks_and_languages_are_changed_by_their_own_laboratorys_managers(people, monkeypatch):
    head, technician, rival = people
    add_mark = partial(marks.add_mark, name="Mark", file=Upload("m.png", picture()))
    mark, (french, _) = add_mark(user=head), languages.upload_labels(user=head, file=labels())
    assert (outcome(add_mark, user=technician), outcome(add_mark, user=head, name="ทดสอบ")) == (
        FORBIDDEN,
        "name",
    )
    assert outcome(languages.upload_labels, user=technician, file=Upload("empty.csv", b"")) == FORBIDDEN
    for remove, pk in ((marks.remove_mark, mark.pk), (languages.remove_labels, french.pk)):
        assert [outcome(remove, user=each, pk=pk) for each in people] == [OK, FORBIDDEN, MISSING]
        assert outcome(remove, user=head, pk=7) == MISSING
    assert (Workspace(rival).marks, Workspace(rival).own_languages) == ([], [])

    ours = shipped_labels("de")["Customer"]
    german = Upload("de.csv", labels_csv({"Customer": ours, "Item": "Ding"}, code="de", name="Deutsch"))
    assert languages.upload_labels(user=rival, file=german)[0].labels == {"Item": "Ding"}
    languages.remove_labels(user=rival, pk=Workspace(rival).own_languages[0].pk)

    monkeypatch.setattr(languages, "MAX_LANGUAGES", 1)
    upload = partial(outcome, languages.upload_labels, user=head)
    assert (upload(file=labels("fr")), upload(file=labels("it"))) == (OK, "file")
    assert languages.upload_labels(user=rival, file=labels())[0].pk != french.pk
    marks.remove_mark(user=head, pk=mark.pk)
    assert Workspace(head).marks == []


def test_a_key_is_its_laboratorys_alone_and_is_removed_once(people):
    head, _, rival = people
    key = Key()
    apart = {
        "file": Upload("k.pem", key.private_pem()),
        "certificates": Upload("c.pem", key.certificates_pem()),
    }
    stored = signing_keys.set_key(user=rival, **apart)
    assert (stored.valid_from, stored.valid_until, stored.made_by) == (
        key.certificate.not_valid_before_utc,
        key.certificate.not_valid_after_utc,
        rival,
    )
    assert (Workspace(head).signing.key, outcome(signing_keys.remove_key, user=head)) == (None, CONFLICT)
    signing_keys.set_key(user=head, **Key().values())
    signing_keys.remove_key(user=head)
    assert SigningKey.objects.get().fingerprint == key.fingerprint


def test_a_logo_a_function_and_a_second_language_can_be_taken_away_again(people, world):
    head, technician, _ = people

    def stored(**values):
        return Laboratory.objects.get(pk=details.change_laboratory(user=head, **values).pk)

    assert (
        stored(logo=Upload("logo.png", picture())).logo_id
        == stored(accreditation="No. 1").logo_id
        is not None
    )
    assert stored(remove_logo=True).logo is None
    assert [stored(second_language=code).second_language for code in ("DE", "en")] == ["de", ""]
    stored(functions={head.pk: "x" * 80, technician.pk: " Technician\n"})
    assert stored(functions={head.pk: ""}).functions == {str(technician.pk): "Technician"}
    stored(signatories=[technician])
    assert Workspace(head).events.filter(summary__endswith="Signatories: Technician.").count() == 1
    place = partial(outcome, details.change_laboratory, user=head)
    assert [place(places={world.tunnels["lab"].pk: "x" * n}) for n in (200, 201)] == [OK, "places"]
