"""The site's source is the repository itself, so that the pages' links work in both. `make docs` builds it."""

import inspect
import re
import shutil
import subprocess
import sys
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_for_filename

from uwlla.utils.console import python_line
from uwlla.utils.memory import collect_seldom

collect_seldom()
project, release, copyright = "uwlla", metadata.version("uwlla"), "the uwlla developers"
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx_gallery.gen_gallery"]
extensions += ["sphinx.ext.mathjax", "sphinx-mathjax-offline"]
root_doc = "README"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "CHANGELOG.md",
    "docs/**",
    "results/*.md",
    "results/paired/*.md",
    "uwlla/assets/*.md",
]
exclude_patterns = [".*", "build", "data", "outputs", "tests", "docs/templates"]
templates_path = [str(Path(__file__).with_name("templates"))]
myst_heading_anchors = 3
# The two ways in which GitHub writes formulas.
myst_enable_extensions, myst_fence_as_directive = ["dollarmath", "attrs_inline"], ["math"]
numpydoc_show_class_members = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
maximum_signature_line_length = 90
sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "docs/examples",
    "ignore_pattern": "/own_method/|(^|/)write_",
    "nested_sections": False,
    "within_subsection_order": "FileNameSortKey",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
}
html_theme, html_title = "pydata_sphinx_theme", f"uwlla {release}"
html_theme_options = {
    "header_links_before_dropdown": 7,
    "secondary_sidebar_items": ["page-toc"],
    "navbar_align": "left",
}
html_sidebars: dict[str, list[str]] = {
    name: [] for name in ("README", "CONTRIBUTING", "CHANGELOG", "docs/tutorial", "results/*")
}
html_static_path, html_css_files, html_show_sourcelink = ["site.css"], ["site.css"], False

WRAPPED = "white-space: pre-wrap; overflow-wrap: anywhere"
CONTENTS = {
    "README": [
        "Tutorial <docs/tutorial>",
        "Guide <docs/guide>",
        "Results <docs/results>",
        "Examples <docs/examples/index>",
        "Reference <docs/reference>",
        "Contributing <CONTRIBUTING>",
        "Changelog <CHANGELOG>",
    ]
}


def _help(command: str) -> str:
    return subprocess.check_output([sys.executable, "-c", python_line(command), "--help"], text=True)


def _shown_table(link: re.Match[str]) -> str:
    """A paragraph that is only a link to a table of results becomes that table, without its title."""
    _, table, *notes = Path(__file__).parent.joinpath(link[1]).read_text("utf-8").split("\n\n")
    return "\n\n".join([table, "```{container} table-notes", *notes, "```"])


def _shown_source(app: Any, link: re.Match[str]) -> str:
    """A link to a file of code opens it as a page, and downloads nothing."""
    file, page = Path(__file__).parent / link[1], Path(app.outdir, "docs", f"{link[1]}.html")
    page.parent.mkdir(parents=True, exist_ok=True)
    formatter = HtmlFormatter(full=True, title=file.name, lineanchors="L", encoding="utf-8", prestyles=WRAPPED)
    page.write_bytes(highlight(file.read_text("utf-8"), get_lexer_for_filename(file.name), formatter))
    return f"]({link[1]}.html#L-{link[2] or 1}){{.external}}"


def _complete_page(app: Any, name: str, source: list[str]) -> None:
    """Add what only the site needs, so that the Markdown stays plain."""
    text, entries = source[0], CONTENTS.get(name, [])
    text = re.sub(r"(?<=\n\n)\[[^]]+\]\((\.\./results/\w+\.md)\)(?=\n\n|\n$)", _shown_table, text)
    text = re.sub(r"\]\((\.\./[\w/]+\.(?:py|yaml))(?:#L(\d+))?\)", partial(_shown_source, app), text)
    if name in ("docs/guide", "docs/results"):
        entries = re.findall(r"^- \[.*?\]\((\w+)\.md\)", text, re.MULTILINE)
    if name == "docs/commands":
        text = re.sub(r"^## `(.+)`\n\n.+\n", lambda m: f"{m[0]}\n```text\n{_help(m[1])}```\n", text, flags=re.MULTILINE)
    if name.startswith(("results/", "uwlla/")):
        text = "---\norphan: true\n---\n" + re.sub(r"\A\*\*(.+)\*\*", r"# \1", text)
    source[0] = text + ("\n".join(["\n```{toctree}", ":hidden:", *entries, "```\n"]) if entries else "")


def _keep_equations(app: Any, what: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    """Indented lines above a docstring's first section are equations, and are shown as they are."""
    end = next((number - 1 for number, line in enumerate(lines) if line.startswith("---")), len(lines))
    for number in reversed(range(2, end)):
        before = lines[number - 2]
        if lines[number].startswith("    ") and not lines[number - 1] and not re.search(r"^ |::$", before):
            lines[number:number] = ["::", ""]


def _skip_inherited(app: Any, what: str, name: str, thing: Any, skip: bool, options: Any) -> bool:
    """scikit-learn adds methods of its own to every estimator, and a dataclass's fields are listed above."""
    is_internal = name.endswith("_request") or name in ("model_files", "warm_up", "refuse")
    return skip or is_internal or not (inspect.isfunction(thing) or isinstance(thing, property))


def _unlink(app: Any, environment: Any, node: Any, text: Any) -> Any:
    """The docstring of ``score`` is scikit-learn's, and points into its manual."""
    return text if node["reftarget"] == "accuracy_score" else None


def _write_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", _complete_page)
    app.connect("autodoc-process-docstring", _keep_equations, priority=100)
    app.connect("autodoc-skip-member", _skip_inherited)
    app.connect("missing-reference", _unlink)
    app.connect("build-finished", _write_index)
