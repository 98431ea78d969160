"""`rrap plugins`."""

import inspect
import warnings
from typing import TYPE_CHECKING, Any

from rrap.cli.arguments import Json
from rrap.cli.terminal import print_json, table
from rrap.errors import PluginError, RrapWarning

if TYPE_CHECKING:
    from rrap.plugins.base import Plugin


def _facts(cls: "type[Plugin]", package: str) -> dict[str, Any]:
    from rrap.plugins.measure import Measure
    from rrap.read.measures import LEVELS, keys_of

    summary = inspect.cleandoc(cls.__doc__ or "").split("\n")[0]
    facts = {"package": package, "summary": summary, "parameters": list(cls.model_fields)}
    if issubclass(cls, Measure):
        facts["keys"] = [key for level in LEVELS for key in keys_of(cls, level).model_fields]
    return facts


def _installed(base: "type[Plugin]", clashes: list[str]) -> dict[str, dict[str, Any]]:
    """The plugins of one kind. A name that two packages claim goes to `clashes`; a broken plugin is a warning."""
    from rrap.plugins.registry import current

    found = {}
    for name in current().names(base.kind):
        try:
            entry = current().find(base.kind, name)
        except PluginError as error:
            clashes.append(str(error))
            continue
        assert entry
        try:
            cls = entry.load(base)
        except PluginError as error:
            warnings.warn(str(error), RrapWarning, stacklevel=1)
            continue
        found[name] = _facts(cls, entry.package)
    return found


def _section(kind: str, found: dict[str, dict[str, Any]]) -> str:
    rows = [(name, facts["package"], facts["summary"]) for name, facts in found.items()]
    return f"{kind}\n{table(None, rows, len(rows))}"


def plugins(as_json: Json = False) -> None:
    """List what is installed, and from where."""
    from rrap.plugins.kinds import KINDS

    clashes: list[str] = []
    listing = {kind: _installed(base, clashes) for kind, base in KINDS.items()}
    if as_json:
        print_json(listing)
    else:
        print("\n\n".join(_section(kind, found) for kind, found in listing.items()))
    if clashes:
        raise PluginError("\n".join(clashes))
