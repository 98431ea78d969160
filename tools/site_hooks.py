"""MkDocs hooks: they add the pages outside docs/, list the public names, and check the built site.

Links are written for the repository, and translated here for the site.
"""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import rrap
import rrap.testing

ROOT = Path(__file__).resolve().parents[1]
OUTSIDE_DOCS = ("README.md", "CHANGELOG.md", "CONTRIBUTING.md", "plugins/*/README.md", "plugins/*/examples/*")
PUBLIC_NAMES = {module.__name__: sorted(module.__all__, key=str.swapcase) for module in (rrap, rrap.testing)}
DOCUMENTED_BY = {"rrap.Space": "rrap.plugins.space.Space"}
"""A name whose class has more than is public, and the base class that has only that."""

_RELATIVE_LINK = re.compile(r"(?<=\]\()[^)#:\s]+(?=[)#])")
_NAMES_MARKER = re.compile(r"<!-- names of (\S+) -->")
_LOADS_FROM_A_HOST = re.compile(r"""(?:<link\b[^>]*\bhref=|\bsrc=|url\(|@import )["']?(?:https?:)?//[^\s"')]+""")


def _outside_docs() -> Iterator[str]:
    for pattern in OUTSIDE_DOCS:
        for path in sorted(ROOT.glob(pattern)):
            yield path.relative_to(ROOT).as_posix()


def _site_path(repository_path: str) -> str:
    if repository_path == "README.md":
        return "index.md"
    return repository_path.removeprefix("docs/")


def _with_site_links(markdown: str, page: File) -> str:
    repository_paths = {_site_path(path): path for path in _outside_docs()}
    repository_folder = posixpath.dirname(repository_paths.get(page.src_uri, f"docs/{page.src_uri}"))
    site_folder = posixpath.dirname(page.src_uri) or "."

    def translated(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(repository_folder, link[0]))
        return posixpath.relpath(_site_path(target), site_folder)

    return _RELATIVE_LINK.sub(translated, markdown)


def _directive(name: str) -> str:
    """What makes mkdocstrings document a name, under an anchor of that name."""
    if name not in DOCUMENTED_BY:
        return f"::: {name}"
    options = f"{{heading: {name}, toc_label: {name.rpartition('.')[2]}}}"
    return f"[](){{#{name}}}\n\n::: {DOCUMENTED_BY[name]}\n    options: {options}"


def _directives(marker: re.Match[str]) -> str:
    module = marker[1]
    return "\n\n".join(_directive(f"{module}.{name}") for name in PUBLIC_NAMES[module])


def _check_reference(site: Path) -> None:
    html = (site / "reference.html").read_text("utf-8")
    public = [f"{module}.{name}" for module, names in PUBLIC_NAMES.items() for name in names]
    missing = [name for name in public if f'id="{DOCUMENTED_BY.get(name, name)}"' not in html]
    if missing:
        raise PluginError(f"The API reference lacks {', '.join(missing)}. See the markers in docs/reference.md.")


def _check_self_contained(site: Path) -> None:
    for path in [*site.rglob("*.html"), *site.rglob("*.css")]:
        if found := _LOADS_FROM_A_HOST.search(path.read_text("utf-8")):
            raise PluginError(f"{path} loads from another host: {found[0]}. Keep a copy under docs/ instead.")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path in _outside_docs():
        files.append(File.generated(config, _site_path(path), abs_src_path=str(ROOT / path)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    return _NAMES_MARKER.sub(_directives, _with_site_links(markdown, page.file))


def on_post_build(config: MkDocsConfig) -> None:
    site = Path(config.site_dir)
    _check_reference(site)
    _check_self_contained(site)
