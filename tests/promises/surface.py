"""`python tests/promises/surface.py` lists all that an outside program may rely on, a line for each thing.

It describes whichever measnet-pt is on the path, so a release's list is made by running it on that release.
A line that starts with `required` is a demand on the program: a later version may drop it, but adds none.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import os
import re
import tempfile
from pathlib import Path

DATA = Path(__file__).parent.parent / "data"
PUBLIC = {
    "calibration.proficiency": "evaluate Result Conventions Evaluation",
    "calibration.formats": "read_round read_certificate read_facility read_run",
    "calibration.tunnel": "calibrate Setup Converter TunnelCalibration",
    "calibration.certificate": "Certificate CalibrationPoint",
    "calibration.regression": "fit_line LineFit",
    "calibration.errors": "InputError Fault",
    "instruments": "Channel Driver InstrumentError",
}


def parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = f"argument {place}" if each.kind is not each.KEYWORD_ONLY else "keyword"
        yield f"python {name} {where} {each.name}"
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"required python {name} {each.name}"


def python_names():
    for module, names in PUBLIC.items():
        for name in names.split():
            thing, path = getattr(importlib.import_module(module), name), f"{module}.{name}"
            yield f"python {path}"
            with contextlib.suppress(ValueError):  # A plain exception has no signature.
                yield from parameters(path, thing)
            if inspect.isclass(thing):
                fields = (
                    [each.name for each in dataclasses.fields(thing)]
                    if dataclasses.is_dataclass(thing)
                    else []
                )
                own = [each for each in (*vars(thing), *fields) if not each.startswith(("_", "model_"))]
                yield from (f"python {path}.{each}" for each in own)


def commands():
    import typer
    from django.core.management import get_commands, load_command_class

    from calibration.cli.main import app as cal
    from instruments.cli.main import app as daq

    for program, app in (("measnet-cal", cal), ("measnet-daq", daq)):
        for name, command in typer.main.get_command(app).commands.items():
            yield f"command {program} {name}"
            for place, option in enumerate(command.get_params(typer.Context(command))):
                is_flag = option.opts[0].startswith("-")
                flags = [*option.opts, *option.secondary_opts] if is_flag else [f"argument {place}"]
                yield from (f"command {program} {name} {flag}" for flag in flags)
                if option.required:
                    yield f"required command {program} {name} {flags[0]}"
    for name, app in get_commands().items():
        if app.startswith("measnet_pt"):
            yield f"command measnet-pt {name}"
            for action in load_command_class(app, name).create_parser("measnet-pt", name)._actions:
                yield from (f"command measnet-pt {name} {flag}" for flag in action.option_strings)


def routes(patterns=None, start=""):
    from django.urls import get_resolver

    for each in get_resolver().url_patterns if patterns is None else patterns:
        path = start + re.sub(r"<(?:\w+:)?\w+>", "{}", str(each.pattern))
        yield from routes(each.url_patterns, path) if hasattr(each, "url_patterns") else [f"route /{path}"]


def api():
    from drf_spectacular.generators import SchemaGenerator

    document = SchemaGenerator().get_schema(public=True)

    def keys(schema, path, seen=()):
        """Yield each key's path, and whether a request must have it."""
        if (name := schema.get("$ref", "").rpartition("/")[2]) and name not in seen:
            yield from keys(document["components"]["schemas"][name], path, (*seen, name))
        for part in (
            *schema.get("allOf", ()),
            *schema.get("oneOf", ()),
            *filter(None, [schema.get("items")]),
        ):
            yield from keys(part, path, seen)
        yield from ((f"{path}={value}", False) for value in schema.get("enum", ()))
        for key, inner in schema.get("properties", {}).items():
            yield f"{path}.{key}", key in schema.get("required", ()) and not inner.get("readOnly")
            yield from keys(inner, f"{path}.{key}", seen)

    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            name = f"api {method.upper()} {re.sub(r'{.*?}', '{}', path)}"
            yield name
            yield from (
                f"{name} ?{each['name']}" for each in operation.get("parameters", ()) if each["in"] == "query"
            )
            for kind, content in operation.get("requestBody", {}).get("content", {}).items():
                yield f"{name} takes {kind}"
                for key, is_required in keys(content["schema"], "request"):
                    yield from [f"{name} {key}", *([f"required {name} {key}"] if is_required else [])]
            for status, response in operation["responses"].items():
                for content in response.get("content", {}).values():
                    yield from (f"{name} {key}" for key, _ in keys(content["schema"], status))


def json_keys(folder):
    from calibration.cli.main import app
    from calibration.studies.catalogue import KINDS

    def printed(*arguments):
        with contextlib.redirect_stdout(out := io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            app([str(each) for each in arguments], standalone_mode=False)
        return out.getvalue()

    def paths(value, path):
        if isinstance(value, dict):
            for key, inner in value.items():
                yield f"{path}.{key}"
                yield from paths(inner, f"{path}.{key}")
        for each in value if isinstance(value, list) else ():
            yield from paths(each, f"{path}[]")

    (folder / "values.csv").write_text("participant,value,u\nA,10.0,0.1\nB,10.2,0.1\nC,9.9,0.2\nD,10.1,0.1\n")
    (folder / "points.csv").write_text(
        "speed,output,U\n4.0,80,0.05\n8.6,180,0.06\n15.5,331,0.09\n20,428,0.1\n"
    )
    rows = (
        f"2026-03-{1 + n // 144:02} {n // 6 % 24:02}:{n % 6}0,{(v := 4.1 + n * 7 % 118 / 10):.2f},"
        f"{0.99 * v + (n * 13 % 7 - 3) / 100:.3f},{260 + n * 3 % 20}\n"
        for n in range(1500)
    )
    (folder / "mast.csv").write_text("Timestamp,Ref [m/s],A [m/s],Dir\n" + "".join(rows))
    field = ("--reference", "Ref", "--test", "A", "--direction", "Dir", "--sector", "255:285")
    jobs = [
        ("pt", DATA / "small.csv"),
        ("fit", folder / "points.csv"),
        ("consensus", folder / "values.csv"),
        ("verify", DATA / "format-1" / "bundle.zip"),
        ("tunnel", DATA / "run.csv", "--facility", DATA / "facility.toml", "--trials", 2000),
        ("field", folder / "mast.csv", *field),
    ]
    for name, kind in KINDS.items():
        printed("template", name, folder / f"{name}.csv")
        needed = [each for each in kind.options if each.required or each.name == "full_scale"]
        options = [part for each in needed for part in (f"--{each.name.replace('_', '-')}", 10)]
        jobs.append((name, folder / f"{name}.csv", *options))
    for job in jobs:
        yield from paths(json.loads(printed(*job, "--json")), f"json {job[0]} ")


def surface(folder):
    return sorted({*python_names(), *commands(), *routes(), *api(), *json_keys(folder)})


if __name__ == "__main__":
    import django

    with tempfile.TemporaryDirectory() as temporary:
        os.environ.update(DJANGO_SETTINGS_MODULE="measnet_pt.settings", MEASNET_PT_HOME=temporary)
        django.setup()
        print(*surface(Path(temporary)), sep="\n")
