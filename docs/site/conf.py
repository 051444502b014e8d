# SPDX-License-Identifier: GPL-3.0-or-later
"""Sphinx's settings for scripts/docs, in which every warning is an error."""

import os
import pathlib
import re
from xml.etree import ElementTree

import yaml
from gnuradio import rendezvous
from gnuradio.rendezvous import qt
from sphinx.util import logging

project = "gr-rendezvous"
release = rendezvous.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "breathe"]
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/**"]
exclude_patterns = ["build*", ".*"]
smartquotes = False  # It would turn the -- of a flag into a dash.
highlight_language = "none"
default_role = "literal"

myst_heading_anchors = 6
myst_ref_domains = ["std"]

add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_member_order = "bysource"
autoclass_content = "both"
autodoc_inherit_docstrings = False
autodoc_typehints = "none"

breathe_projects = {project: os.environ["DOXYGEN_XML"]}
breathe_default_project = project

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False

warn = logging.getLogger(__name__).warning


def add_navigation(app, page, source):
    """Appends the navigation bar to the README's text, so that the file stays plain Markdown."""
    if page == root_doc:
        groups = yaml.safe_load(pathlib.Path(app.confdir, "navigation.yaml").read_text())
        for caption, pages in groups.items():
            lines = ["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""]
            source[0] += "\n".join(lines)


def public_objects(module):
    for name in module.__all__:
        item = getattr(module, name)
        if callable(item):
            yield name, item
        for base in getattr(item, "__mro__", ()):
            if base.__module__.startswith(rendezvous.__name__):
                for key in vars(base):
                    member = getattr(base, key)
                    if key[0] != "_" and (callable(member) or hasattr(member, "__get__")):
                        yield f"{name}.{key}", member


def check_docstrings(app, env):
    # pybind11 puts these lines in every function's docstring.
    generated = re.compile(r"^(\d+\. )?\w+\(.*\) -> .*$|^Overloaded function\.$", re.MULTILINE)
    for module in (rendezvous, qt):
        for name, item in public_objects(module):
            if not generated.sub("", item.__doc__ or "").strip():
                warn(f"{module.__name__}.{name} has no docstring")


def check_comments(app, env):
    """Doxygen overlooks enumerators, macros and names outside the namespace."""
    for path in sorted(pathlib.Path(breathe_projects[project]).glob("*.xml")):
        tree = ElementTree.parse(path)
        in_files = tree.findall("compounddef[@kind='file']//memberdef")
        for item in in_files + tree.findall(".//memberdef[@prot='public']/enumvalue"):
            if not item.findall("briefdescription/*") + item.findall("detaileddescription/*"):
                warn(f"{item.findtext('name')} in include/ has no comment")


def shorten(text):
    return text and re.sub(r"gnuradio\.rendezvous\._bindings\.|gr::rendezvous::", "", text)


def tidy_signature(app, what, name, item, options, signature, result):
    signature = signature and re.sub(r"\bself: [\w.]+(, )?", "", signature)
    return shorten(signature), None if what == "class" else shorten(result)


def tidy_docstring(app, what, name, item, options, lines):
    """Sets an overloaded constructor's signatures as code, and two aligned columns as a list."""
    overload = r"^(\d+\. )__init__\(self: [\w.]+, (.*)\) -> None$"
    lines[:] = [re.sub(overload, r"\1``(\2)``", line) for line in lines]
    lines[:] = [shorten(re.sub(r"^(\w+)  +", r"- ``\1``: ", line)) for line in lines]


def setup(app):
    app.connect("source-read", add_navigation)
    app.connect("env-check-consistency", check_docstrings)
    app.connect("env-check-consistency", check_comments)
    app.connect("autodoc-process-signature", tidy_signature)
    app.connect("autodoc-process-docstring", tidy_docstring)
