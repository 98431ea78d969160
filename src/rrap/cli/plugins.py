"""`rrap plugins`."""

import inspect
import warnings
from typing import Any

from rrap.cli.arguments import Json
from rrap.cli.terminal import print_json, table
from rrap.errors import PluginError, RrapWarning


def plugins(as_json: Json = False) -> None:
    """List what is installed, and from where."""
    from rrap.plugins.kinds import KINDS
    from rrap.plugins.measure import Measure
    from rrap.plugins.registry import current
    from rrap.read.measures import LEVELS, keys_of

    registry, clashes = current(), []
    listing: dict[str, dict[str, Any]] = {kind: {} for kind in KINDS}
    for kind, found in listing.items():
        for name in registry.names(kind):
            entry = None
            try:
                entry = registry.find(kind, name)
                assert entry
                cls = entry.load(KINDS[kind])
            except PluginError as error:
                if entry:
                    warnings.warn(str(error), RrapWarning, stacklevel=1)
                else:
                    clashes.append(str(error))
                continue
            summary = inspect.cleandoc(cls.__doc__ or "").split("\n")[0]
            found[name] = {"package": entry.package, "summary": summary, "parameters": list(cls.model_fields)}
            if issubclass(cls, Measure):
                found[name]["keys"] = [key for level in LEVELS for key in keys_of(cls, level).model_fields]
    if as_json:
        print_json(listing)
    else:
        rows = {
            kind: [(name, item["package"], item["summary"]) for name, item in found.items()]
            for kind, found in listing.items()
        }
        print(*(f"{kind}\n{table(None, lines, len(lines))}" for kind, lines in rows.items()), sep="\n\n")
    if clashes:
        raise PluginError("\n".join(clashes))
