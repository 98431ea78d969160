"""`rrap init`."""

import json
import keyword
import os
import re
from pathlib import Path
from string import Template
from typing import Annotated

from typer import Argument, Option

from rrap.atomic import is_stream, replacing
from rrap.errors import InputError, suggest

STARTER = "cooling_loop"
_TEMPLATES = Path(__file__).parent / "templates"
_MEASURE_EXAMPLES = '    components = ({"service_hours": 4}, {"service_hours": 1.5})\n'


def examples() -> dict[str, Path]:
    """A wheel has them inside the package; a checkout has them in problems/."""
    package = Path(__file__).parents[1]
    folder = package / "examples" if (package / "examples").is_dir() else package.parents[1] / "problems"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def _write(files: dict[Path, str]) -> None:
    for path in files:
        if os.path.lexists(path) and not is_stream(str(path)):
            raise InputError(f"'{path}' already exists. Choose another place with -o, or remove it.")
    for path, text in files.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder '{path.parent}': {error.strerror}.") from None
        with replacing(path) as file:
            file.write(text)


def _plugin(kind: str, name: str | None, output: str | None) -> None:
    from rrap.plugins.kinds import KINDS
    from rrap.plugins.registry import Registry, canonical

    kind, word = canonical(kind), canonical(name or "").removeprefix("rrap_")
    if kind not in KINDS:
        raise InputError(f"unknown kind of plugin '{kind}'. {suggest(kind, KINDS)}")
    cls = word.title().replace("_", "")
    if not re.fullmatch(r"[a-z]([a-z0-9_]*[a-z0-9])?", word) or keyword.iskeyword(cls) or word == "opt":
        raise InputError(f"name the plugin with letters, digits and underscores: rrap init --plugin {kind} my_idea")
    if word in Registry(installed=False).names(kind):
        raise InputError(f"the {kind} '{word}' is built in. Choose another name.")
    package, module = f"rrap-{word.replace('_', '-')}", f"rrap_{word}"
    names = {
        "kind": kind,
        "name": word,
        "cls": cls,
        "base": KINDS[kind].__name__,
        "package": package,
        "module": module,
        "examples": _MEASURE_EXAMPLES if kind == "measure" else "",
    }
    folder = Path(output or package)
    parts = {
        "pyproject.toml": ["pyproject"],
        "README.md": ["readme"],
        f"src/{module}/__init__.py": [kind, "hook"],
        f"tests/test_{module}.py": ["test"],
    }
    texts = {
        path: "\n\n".join((_TEMPLATES / f"{part}.txt").read_text("utf-8") for part in own)
        for path, own in parts.items()
    }
    _write({folder / path: Template(text).substitute(names) for path, text in texts.items()})
    print(f"Wrote {folder}. Next:\n  pip install -e {os.path.join('.', folder)} pytest\n  pytest {folder}")


def init(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="A bundled example, or the new plugin's name.")] = None,
    output: Annotated[str | None, Option("--output", "-o", metavar="PATH", help="Where to write it.")] = None,
    listing: Annotated[bool, Option("--list", help="List the bundled examples.")] = False,
    plugin: Annotated[
        str | None, Option(metavar="KIND", help="Write a plugin package: redundancy, mutation, ...")
    ] = None,
    schema: Annotated[bool, Option("--schema", help="Write the problem file's JSON Schema, for an editor.")] = False,
) -> None:
    """Write a starter problem, a bundled example or a plugin package."""
    bundled = examples()
    if listing:
        print(*bundled, sep="\n")
    elif plugin:
        _plugin(plugin, name, output)
    elif schema:
        from rrap.read.schema import problem_schema

        output = output or "problem.schema.json"
        _write({Path(output): json.dumps(problem_schema(installed=True), indent=1) + "\n"})
        print(f"Wrote {output}")
    else:
        example = Path(name).stem if name else STARTER
        if name and example not in bundled:
            if output or not name.endswith((".yaml", ".yml")):
                raise InputError(f"there is no example '{name}'. {suggest(example, bundled)}")
            example = STARTER
        output = output or (name if name and Path(name).suffix else f"{name or 'problem'}.yaml")
        _write({Path(output): bundled[example].read_text("utf-8")})
        print(f"Wrote {output}. Next:\n  rrap optimize {output}")
