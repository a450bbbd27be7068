"""A MkDocs hook that makes the pages which are not files under docs/.

The manual's links are written for the repository. On the site the README is the home page, and a
file or folder outside docs/ that is linked to gets a page under source/. The reference is made from
the package's public names, so none can be left out.
"""

import inspect
import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

import lrdframe

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
DOCS = ROOT / "docs"
RELATIVE_LINK = re.compile(r"(?<=\]\()[^)#:\s]+(?=[)#])")
LANGUAGES = {".py": "python", ".md": "markdown", ".toml": "toml", ".yml": "yaml"}
UNSEARCHED = "---\nsearch:\n  exclude: true\n---\n\n"

PLOTS = {
    "obj.lrd.plot": "lrdframe.api.plots.data.DataPlots",
    "fit.plot": "lrdframe.api.plots.model.FitPlots",
    "backtest.plot": "lrdframe.api.plots.backtest.BacktestPlots",
}
ADAPTERS = ["lrdframe.sklearn.FractionalDifferencer", "lrdframe.sktime.ARFIMA"]


def entry(path: str, **options: object) -> str:
    """The block that mkdocstrings replaces by an object's documentation."""
    lines = [f"::: {path}", "    options:"]
    lines += [f"      {name}: {value}" for name, value in options.items()]
    return "\n".join(lines) + "\n"


def page_of(title: str, paths: list[str], **options: object) -> str:
    entries = (entry(path, heading_level=2, **options) for path in paths)
    return "\n".join([f"# {title}\n", *entries])


def verb_pages() -> dict[str, str]:
    """A page for each verb, since each has a long list of options."""
    owners = lrdframe.Accessor.__mro__
    verbs = [name for owner in owners for name in vars(owner) if not name.startswith("_")]
    pages = {"lrd": entry("lrdframe.Accessor", heading_level=1, members=False)}
    for verb in verbs:
        pages[verb] = entry(f"lrdframe.Accessor.{verb}", heading_level=1, heading=f"obj.lrd.{verb}")
    return pages


def other_pages() -> dict[str, str]:
    results, functions, errors = {}, [], []
    for name in lrdframe.__all__:
        member = getattr(lrdframe, name)
        path = f"lrdframe.{name}"
        if inspect.isfunction(member):
            functions.append(path)
        elif inspect.isclass(member) and member.__module__ == "lrdframe.errors":
            errors.append(path)
        elif inspect.isclass(member) and member is not lrdframe.Accessor:
            results[name] = entry(path, heading_level=1, inherited_members=True)
    plots = [
        entry(path, heading_level=2, heading=name, toc_label=name) for name, path in PLOTS.items()
    ]
    return {
        **results,
        "Plots": "\n".join(["# Plots\n", *plots]),
        "Functions": page_of("Functions", functions),
        "Datasets": entry("lrdframe.datasets", heading_level=1),
        "Options": entry("lrdframe.options", heading_level=1, show_if_no_docstring=True),
        "Errors": page_of("Errors and warnings", errors, members=False, show_bases=True),
        "Adapters": page_of(
            "Adapters", ADAPTERS, filters=["!^_", "!^get_test_params$"], merge_init_into_class=True
        ),
    }


def reference(folder: str, pages: dict[str, str]) -> dict[str, str]:
    """The place on the site of each page, by its title."""
    return {title: f"{folder}/{title.lower()}.md" for title in pages}


def reference_sections() -> dict[str, dict[str, str]]:
    return {"reference/verbs": verb_pages(), "reference": other_pages()}


def place(path: Path) -> str:
    """Where a file or folder of the repository is on the site."""
    if path == README:
        return "index.md"
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    # MkDocs leaves out names that start with a dot, and takes a README for a folder's index.
    name = path.relative_to(ROOT).as_posix().replace(".", "_")
    return f"source/{name}.md"


def markdown_of(path: Path) -> str:
    """A page as it is, a script as a block of code, and a folder as a list of its scripts."""
    title = f"{UNSEARCHED}# {path.relative_to(ROOT).as_posix()}\n\n"
    if path.is_dir():
        scripts = sorted(script.name for script in path.glob("*.py"))
        return title + "".join(f"- [{name}]({path.name}/{name})\n" for name in scripts)
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return text
    return f"{title}````{LANGUAGES.get(path.suffix, 'text')}\n{text}````\n"


def relinked(path: Path) -> tuple[str, set[Path]]:
    """The Markdown of a path with its links as the site needs them, and the paths they lead to."""
    targets = set()

    def relink(link: re.Match[str]) -> str:
        target = (path.parent / link[0]).resolve()
        if not (target.is_relative_to(ROOT) and target.exists()):
            raise PluginError(f"{path} links to {link[0]}, which is not in the repository.")
        targets.add(target)
        return posixpath.relpath(place(target), posixpath.dirname(place(path)) or ".")

    text = markdown_of(path)
    if path.is_dir() or path.suffix == ".md":
        text = RELATIVE_LINK.sub(relink, text)
    return text, targets


def on_config(config: MkDocsConfig) -> None:
    verbs, others = (
        [{title: uri} for title, uri in reference(folder, pages).items()]
        for folder, pages in reference_sections().items()
    )
    section = next(item["Reference"] for item in config.nav if "Reference" in item)
    section += [{"Verbs": verbs}, *others]


def on_files(files: Files, config: MkDocsConfig) -> None:
    def add(uri: str, text: str) -> None:
        if existing := files.get_file_from_path(uri):
            existing.content_string = text
        else:
            files.append(File.generated(config, uri, content=text))

    seen = {README, *DOCS.rglob("*.md")}
    waiting = sorted(seen)
    while waiting:
        path = waiting.pop()
        text, targets = relinked(path)
        add(place(path), text)
        outside = {target for target in targets - seen if not target.is_relative_to(DOCS)}
        seen |= outside
        waiting += sorted(outside)

    for folder, pages in reference_sections().items():
        for title, uri in reference(folder, pages).items():
            add(uri, pages[title])
