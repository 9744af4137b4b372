"""Customers, anemometers and instruments, with the instruments' certificates."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from calibration.proficiency.drift import DEFAULT_DRIFT_LIMIT
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.forms.first_entries import USUAL_INSTRUMENTS, InstrumentRowsForm
from measnet_pt.laboratory.forms.languages import customer_language_field
from measnet_pt.laboratory.forms.nonconformities import OutOfToleranceForm
from measnet_pt.laboratory.forms.registers import ConverterCertificateForm, InstrumentCertificateForm
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, INSTRUMENTS, Register, status_of
from measnet_pt.laboratory.services import first_entries, registers
from measnet_pt.laboratory.work_in_doubt import WorkInDoubt
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, done

_LOSES_THE_RIGHT = (
    "If you change {}, someone else must approve each calibration that is updated to take the change."
)


def entries(page: Page, register: Register) -> HttpResponse:
    search = page.request.GET.get("q", "")
    found = page.paged(page.workspace.entries(register, search))
    columns = register.columns_on(page.workspace.today, WorkInDoubt(page.workspace).out_of_tolerance)
    rows = [(each, [value(each) for value in columns.values()]) for each in found]
    names = {kind: f"{kind}-{register.name}" for kind in ("lab", "lab-add")} | {
        "export": f"api:lab-{register.plural}-export"
    }
    return page.show(
        "registers/overview",
        register=register,
        columns=columns,
        found=found,
        rows=rows,
        search=search,
        routes=names,
    )


def _usual_tunnels(page: Page) -> list[WindTunnel]:
    """Return the laboratory's only tunnel, or the only one with settings. Of several, none is preferred."""
    tunnels = list(page.workspace.tunnels)
    tunnels = [each for each in tunnels if page.workspace.versions(each).exists()] or tunnels
    return [] if tunnels[1:] else tunnels


def save(page: Page, register: Register, pk: int | None = None) -> HttpResponse:
    entry = None if pk is None else page.workspace.entry(register, pk)
    form_class = type("EntryForm", (Form,), {"model": register.model, "model_fields": register.fields})

    def act(values: dict[str, Any]) -> str:
        saved = registers.save_entry(user=page.user, register=register, pk=pk, **values)
        return (
            reverse(page.tab) if register is CUSTOMERS else reverse(f"lab-{register.name}", args=[saved.pk])
        )

    initial = {"tunnels": _usual_tunnels(page)} if register is INSTRUMENTS and entry is None else {}
    form = page.form(form_class, instance=entry, initial=initial)
    in_use = register is ANEMOMETERS and entry is not None
    if register is CUSTOMERS:
        form.fields["language"] = customer_language_field(page.workspace)
    return page.ask(
        form,
        act,
        "Saved.",
        title=f"Edit {entry}" if entry else f"Add {'a' if register is CUSTOMERS else 'an'} {register.name}",
        warning=in_use and page.to_signatory(_LOSES_THE_RIGHT.format("its serial number, type or figures")),
        remove=entry and reverse(f"lab-remove-{register.name}", args=[pk]),
        remove_label="Remove",
    )


@workspace_page("lab-instruments")
def add_instruments(page: Page) -> HttpResponse:
    initial: dict[str, Any] = {"tunnels": _usual_tunnels(page)}
    if not page.workspace.entries(INSTRUMENTS).exists():
        initial |= {f"row{n}-name": name for n, name in enumerate(USUAL_INSTRUMENTS)}
    form = bind(page.request, InstrumentRowsForm, initial=initial)
    return page.ask(
        page.offer_own(form),
        lambda values: first_entries.add_instruments(
            user=page.user, tunnels=values["tunnels"], rows=form.filled_rows()
        ),
        "The instruments are added.",
        "registers/instrument_rows",
        title="Add reference instruments",
    )


def remove(page: Page, register: Register, pk: int) -> HttpResponse:
    return page.ask(
        page.form(Form),
        lambda values: registers.remove_entry(user=page.user, register=register, pk=pk),
        "Removed.",
        title=f"Remove {page.workspace.entry(register, pk)}",
        lead="This is possible as long as no other record refers to it.",
        button="Remove",
    )


@require_safe
@workspace_page("lab-anemometers")
def anemometer(page: Page, pk: int) -> HttpResponse:
    shown = page.workspace.entry(ANEMOMETERS, pk)
    return page.show(
        "registers/anemometer",
        anemometer=shown,
        history=page.workspace.history(shown),
        limit=DEFAULT_DRIFT_LIMIT,
        found=page.paged(page.workspace.calibrations(anemometer=shown)),
    )


@require_safe
@workspace_page("lab-instruments")
def instrument(page: Page, pk: int) -> HttpResponse:
    shown = page.workspace.entry(INSTRUMENTS, pk)
    return page.show(
        "registers/instrument",
        instrument=shown,
        nonconformities=page.workspace.nonconformities().filter(instrument=shown),
        standing=status_of(shown, page.workspace.today, WorkInDoubt(page.workspace).out_of_tolerance),
    )


@workspace_page("lab-instruments")
def add_certificate(page: Page, pk: int) -> HttpResponse:
    shown = page.workspace.entry(INSTRUMENTS, pk)

    def act(values: dict[str, Any]) -> str | None:
        found = OutOfToleranceForm.take_statement(values)
        conversion = {
            name: values.pop(name)
            for name in list(values)
            if name not in ("file", *registers.CERTIFICATE_FIELDS)
        }
        if conversion:
            conversion["relative"] = conversion.pop("percent") / 100
        registers.add_instrument_certificate(
            user=page.user, pk=pk, conversion=conversion, out_of_tolerance=found, **values
        )
        opened = page.workspace.nonconformities().filter(instrument=pk).first() if found else None
        return reverse("lab-nonconformity", args=[opened.pk]) if opened else None

    form = page.form(ConverterCertificateForm if shown.is_converter else InstrumentCertificateForm)
    OutOfToleranceForm.add_to(form)
    back = reverse("lab-instrument", args=[pk])
    return page.ask(
        form,
        act,
        "The certificate is added.",
        title=f"Add a certificate of {shown}",
        button="Add",
        back=back,
        warning=shown.is_converter and page.to_signatory(_LOSES_THE_RIGHT.format("its gain or uncertainty")),
    )


@require_POST
@workspace_page("lab-instruments")
def withdraw_certificate(page: Page, pk: int, certificate: int) -> HttpResponse:
    registers.withdraw_instrument_certificate(user=page.user, instrument=pk, pk=certificate)
    return done(page.request, "The entry is withdrawn.", "lab-instrument", pk)
