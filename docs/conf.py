"""Sphinx's settings for `make docs`. Nothing here needs a network."""

import inspect

import genealogy_sim

project = "genealogy-sim"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["tutorial.md"]  # the site runs its notebook instead, and shows the output
default_role = "literal"

myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_raise_on_error = True
nb_execution_in_temp = True
nb_execution_timeout = 300

autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_show_copyright = False
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]


def skip_private(app, what, name, member, skip, options):
    """Classes have methods for internal use too. The public ones are those with an example."""
    return skip or ">>>" not in (member.__doc__ or "")


def hide_private_constructors(app, what, name, member, options, signature, returns):
    if what == "class" and signature and "Args:" not in member.__doc__:
        return "", None
    return None


def add_public_names(app, page, source):
    if page != "api":
        return
    public = {name: getattr(genealogy_sim, name) for name in genealogy_sim.__all__}
    for heading, kind, is_kind in [
        ("Functions", "function", inspect.isfunction),
        ("Classes", "class", inspect.isclass),
    ]:
        source[0] += f"\n## {heading}\n"
        for name in (name for name in public if is_kind(public[name])):
            members = "   :members:\n" if kind == "class" else ""
            source[0] += f"```{{eval-rst}}\n.. auto{kind}:: genealogy_sim.{name}\n{members}```\n"


def setup(app):
    app.connect("source-read", add_public_names)
    app.connect("autodoc-skip-member", skip_private)
    app.connect("autodoc-process-signature", hide_private_constructors)
