"""Rotor studies: a characterisation from raw tests, a classification, or both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath
from typing import TYPE_CHECKING, Literal

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.classification.conditions import MAX_SEEDS, SEEDS, Conditions, class_conditions
from calibration.errors import InputError
from calibration.formats.files.source import check_size
from calibration.formats.stored.documents import Document, from_document, to_document
from calibration.formats.stored.settings_files import settings_from
from calibration.settings_model import Settings
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import analyses
from measnet_pt.laboratory.services.base import faults_of_field, lock
from measnet_pt.records import files
from measnet_pt.records.files import Upload

if TYPE_CHECKING:  # The calculation is slow to import, and so is imported where it is needed.
    from calibration.formats.rotors.reader import RotorStudy


KIND = Analysis.Kind.CLASSIFICATION


@dataclass(frozen=True, kw_only=True)
class Options(Settings):
    class_name: str = "A"
    """Empty for a characterisation alone."""
    model: Literal["trtc", "iftc"] = "trtc"
    seed: int = 1
    seeds: int = SEEDS
    ranges: Conditions | None = None

    BOUNDS = {"seed": (0, 2**32 - 1), "seeds": (1, MAX_SEEDS)}


def _check_options(options: Options) -> None:
    from calibration.classification.simulation import require_numba

    if options.class_name:
        with faults_of_field("class_name"):
            class_conditions(options.class_name, options.ranges)
            require_numba()


def _bare_name(name: str) -> str:
    """Return a file's name without folders or case, for a browser sends no folders."""
    return PureWindowsPath(name).name.casefold()


def add(*, user: User, title: str, uploads: Sequence[Upload], options: Options) -> Analysis:
    """Store a rotor's TOML file and the tables that it names, and queue the calculation."""
    from calibration.formats.rotors.reader import tables_named

    institution = Workspace(user).institution
    described = [each for each in uploads if _bare_name(each.name).endswith((".toml", ".toml.txt"))]
    if len(described) != 1:
        raise ValidationError(
            {"uploads": "Choose one TOML file, together with the tables that it names. Unpack a zip first."}
        )
    by_name = {_bare_name(each.name): each for each in uploads}
    with faults_of_field("uploads"):
        names = set(tables_named(described[0].content, described[0].name))
        if len(by_name) < len(uploads) or len(set(map(_bare_name, names))) < len(names):
            raise InputError("Two files have the same name. Rename one, also in the TOML file.")
        if missing := sorted(name for name in names if _bare_name(name) not in by_name):
            raise InputError(
                f"{described[0].name} names files that are not here: {', '.join(missing)}. Choose them all at once."
            )
        for name in names:
            try:
                check_size(by_name[_bare_name(name)].content)
            except InputError as error:
                raise error.in_file(name) from None
    _check_options(options)
    with transaction.atomic():
        workspace = lock(user)
        analysis = Analysis.objects.create(
            institution=institution, kind=KIND, title=title[:200], options=to_document(options), made_by=user
        )
        analyses.store_inputs(analysis, "rotor", described)
        analyses.store_inputs(analysis, "data", (by_name[_bare_name(name)] for name in sorted(names)))
        return analyses.enqueue(workspace, analysis)


@transaction.atomic
def repeat(*, user: User, pk: int, title: str, options: Options) -> Analysis:
    """Queue another study of the same files, with other options."""
    workspace = lock(user)
    earlier = workspace.analysis(KIND, pk)
    _check_options(options)
    analysis = analyses.copy_of(earlier, user)
    analysis.title, analysis.options = title[:200], to_document(options)
    return analyses.enqueue(workspace, analysis)


def options_of(analysis: Analysis) -> Options:
    """Return the options with which a rotor study was started."""
    return settings_from(Options, analysis.options)


def result_of(analysis: Analysis) -> "RotorStudy":
    """Return the stored result of a rotor study that is done."""
    from calibration.formats.rotors.reader import RotorStudy

    return from_document(RotorStudy, analysis.document or {})


def compute(analysis: Analysis, progress: analyses.Progress) -> tuple[Document, str]:
    """Characterise and classify the rotor, as its options say. Return the result as a document, and a summary."""
    from calibration.classification.index import classify
    from calibration.formats.rotors.reader import read_study
    from calibration.reports.rotors.tables import headline

    options, rotor = options_of(analysis), analysis.inputs.get(role="rotor")
    tables = {_bare_name(each.name): each.file_id for each in analysis.inputs.filter(role="data")}
    study = read_study(
        files.read(rotor.file_id), rotor.name, lambda name: files.read(tables[_bare_name(name)])
    )
    if not options.class_name:
        if study.characterisation is None:
            raise InputError("This is a rotor file, and so has no tests to evaluate. Choose a class.")
        return to_document(study), "Characterised"
    found = classify(
        study.require_rotor(),
        options.class_name,
        options.model,
        own=options.ranges,
        seed=options.seed,
        seeds=options.seeds,
        progress=progress,
    )
    return to_document(replace(study, classification=found)), headline(found)
