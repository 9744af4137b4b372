"""Run mypy for win32 on the modules that can depend on the platform.

Those import a part of the standard library whose stub asks for `sys.platform`. Other packages are not followed,
which is what makes this take seconds. `mypy --platform win32` is the whole check.
"""

import ast
import subprocess
import sys
import tomllib
from functools import cache
from importlib.resources import files
from pathlib import Path

ROOT = Path(__file__).parent.parent
STUBS = Path(str(files("mypy"))) / "typeshed" / "stdlib"


@cache
def differs_by_platform(package):
    """With its private twin, such as _socket, which is where some stubs have their conditions."""
    names = (package, f"_{package}")
    stubs = [stub for name in names for stub in (*STUBS.glob(f"{name}.pyi"), *STUBS.glob(f"{name}/**/*.pyi"))]
    return any(b"sys.platform" in stub.read_bytes() for stub in stubs)


def depends_on_platform(source):
    imported = set()
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            imported |= {each.name for each in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            imported.add(node.module)
    return any(differs_by_platform(name.partition(".")[0]) for name in imported)


def main(places):
    sources = [each for place in places for each in (place.rglob("*.py") if place.is_dir() else [place])]
    options = [
        *("--platform=win32", "--config-file=", "--cache-dir=.mypy_cache/win32", "--check-untyped-defs"),
        *("--no-site-packages", "--follow-imports=skip", "--ignore-missing-imports"),
        # Without the other packages' types these would be false alarms. The pass for Linux has them.
        "--disable-error-code=var-annotated",
    ]
    command = [sys.executable, "-m", "mypy", *options, *sorted(filter(depends_on_platform, sources))]
    return subprocess.run(command, cwd=ROOT, check=False).returncode


if __name__ == "__main__":
    checked = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["mypy"]["files"]
    sys.exit(main([ROOT / each for each in sys.argv[1:] or checked]))
