"""Checking the hash chain, the records that it seals, and the stored files."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db.models import F

from measnet_pt.records import chain, files
from measnet_pt.records.ids import RANDOM_IDS, PrivateRecord
from measnet_pt.records.models import AuditEvent, Evidence, Seal, StoredFile
from measnet_pt.records.snapshot import snapshot


@dataclass
class Inspection:
    seals: int = 0
    files: int = 0
    fingerprint: str = ""
    """Of the last link, and so of all before it."""
    damage: list[str] = field(default_factory=list)


def inspect(earlier: str = "") -> Inspection:
    """`earlier` is a fingerprint that the chain must still contain."""
    found = Inspection()
    with snapshot():
        waiting: dict[tuple[str, str], dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        last = Seal(number=0)
        for seal in Seal.objects.iterator():
            if seal.number != last.number + 1:
                found.damage.append(f"The chain lacks links between {last.number} and {seal.number}.")
            elif seal.sha256 != chain.link_of(last.sha256, seal):
                found.damage.append(f"The chain is broken at link {seal.number}.")
            batch, last = waiting[seal.model, seal.fields], seal
            batch[seal.key].append(seal.digest)
            if len(batch) >= chain.BATCH:
                found.damage += _altered(seal.model, seal.fields, waiting.pop((seal.model, seal.fields)))
        for (label, names), batch in waiting.items():
            found.damage += _altered(label, names, batch)
        found.seals, found.fingerprint = last.number, last.sha256
        found.damage += [*_unsealed(), *_reordered()]
        if earlier and not Seal.objects.filter(sha256=earlier).exists():
            found.damage.append(f"The chain does not contain {earlier}. It was cut short, or written anew.")
        stored = list(StoredFile.objects.values_list("pk", flat=True))
    for sha256 in stored:
        try:
            files.read(sha256)
        except files.DamagedFile as error:
            found.damage.append(str(error))
    found.files = len(stored)
    return found


def _altered(label: str, names: str, sealed: dict[int, list[str]]) -> Iterator[str]:
    try:
        model = apps.get_model(label)
        now = chain.digests(model, sealed, names.split())
    except (LookupError, FieldDoesNotExist, ValueError, TypeError) as error:
        yield f"Records of {label} from {min(sealed)} to {max(sealed)} cannot be read: {error}"
        return
    for key, digests in sealed.items():
        if set(digests) != {now.get(key)}:
            yield f"The {model._meta.verbose_name} {key} was {'altered' if key in now else 'removed'}."


def _unsealed() -> Iterator[str]:
    for model in apps.get_models():
        if issubclass(model, Evidence | AuditEvent):
            sealed = Seal.objects.filter(model=model._meta.label_lower).values("key")
            for key in model._base_manager.exclude(pk__in=sealed).values_list("pk", flat=True):
                yield f"The {model._meta.verbose_name} {key} is not in the chain."


def _reordered() -> Iterator[str]:
    """Find records of the first release that have left their place. Their seals hold the id, which is that place."""
    for model in apps.get_models():
        if issubclass(model, PrivateRecord):
            moved = model._base_manager.filter(pk__lt=RANDOM_IDS.start).exclude(sequence=F("pk"))
            for key in moved.values_list("pk", flat=True):
                yield f"The {model._meta.verbose_name} {key} was moved in the order of records."
