"""A batch that waits for its confirmation is its owner's, in one round, for two days."""

from measnet_pt.rounds.batch_files import Batch
from measnet_pt.rounds.batch_matching import BatchChoices
from measnet_pt.rounds.link_holders import holder_of
from measnet_pt.rounds.models import BatchDraft
from measnet_pt.rounds.services import batch_drafts, rounds
from tests.measnet_pt.outcomes import MISSING, OK, outcome
from tests.world import days_later


def keep(owner):
    return batch_drafts.keep(**owner, batch=Batch([], {}), choices=BatchChoices())


def test_a_draft_is_found_by_its_owner_alone_until_it_expires(running):
    running.link("lab")
    lab, other = running.by("lab"), rounds.start_round(user=running.people["expert"], title="Other")
    contact = lab | {"user": holder_of(running.link_key("lab"))[0]}
    owners = (lab, contact, running.by("rival"), lab | {"round_id": other.pk})
    drafts = [keep(each) for each in owners]
    for draft, owner in zip(drafts, owners, strict=True):
        found = [outcome(batch_drafts.find, **each, key=draft.pk) for each in owners]
        assert found == [OK if each is owner else MISSING for each in owners]
    with days_later(2.01):
        assert outcome(batch_drafts.find, **lab, key=drafts[0].pk) == MISSING
        fresh = keep(lab)
    assert list(BatchDraft.objects.all()) == [fresh]


def test_a_step_changes_one_draft_and_a_sixth_displaces_the_owners_oldest(draft):
    lab, rivals = draft.by("lab"), keep(draft.by("rival"))
    oldest, first, second, *others = (keep(lab) for _ in range(6))
    assert set(BatchDraft.objects.all()) == {rivals, first, second, *others}
    assert outcome(batch_drafts.find, **lab, key=oldest.pk) == MISSING
    batch_drafts.remember(first, BatchChoices(matches={0: "A1"}))
    for status in ("submitted", "unchanged"):  # A second click does not change what became of it.
        batch_drafts.finish(first, [{"status": status}])
    found = [batch_drafts.find(**lab, key=each.pk) for each in (first, second)]
    assert [(batch_drafts.choices_of(each).matches, each.outcome) for each in found] == [
        ({0: "A1"}, [{"status": "submitted"}]),
        ({}, None),
    ]
