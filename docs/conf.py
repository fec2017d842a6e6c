"""Build with: sphinx-build -W --keep-going docs docs/_build/html"""

import os
import sys
from pathlib import Path

import exact_icl

sys.path.insert(0, str(Path(__file__).parent / "_ext"))
# The notebooks' matrices are small, and threads only slow them down.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Any backend but the kernel's own would lose the figures.
os.environ.pop("MPLBACKEND", None)

project = html_title = "exact_icl"
author = "The exact_icl developers"
copyright = f"2026, {author}"
release = exact_icl.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "sphinx_exercise",
    "sphinx_togglebutton",
    "sphinxcontrib.bibtex",
    "book",
    "live_source",
]
exclude_patterns = ["_build"]
nitpicky = True

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
# Inline execution lets the prose quote the computation, with the eval role.
nb_execution_mode = "inline"
nb_eval_name_regex = ".+"
nb_execution_raise_on_error = True
nb_execution_timeout = 600
nb_output_stderr = "error"
nb_merge_streams = True
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
numfig = True
numfig_format = {"figure": "Figure %s."}
# Equations count from (1) in each chapter, so that none can be taken for the paper's 3.2.
math_numfig = False

autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"
add_module_names = False
toc_object_entries = False
# Types stay plain text: linking them to NumPy's docs would need the network.
napoleon_use_param = napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style"), ("Raises", "params_style")]

bibtex_bibfiles = ["references.bib"]
bibtex_reference_style = "author_year"
bibtex_default_style = "plain"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # or a second search box stands above the sidebar's
    "use_download_button": False,
    "use_fullscreen_button": False,
}
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_favicon = "_static/icon.svg"
html_copy_source = html_use_index = html_domain_indices = False
html_context = {"default_mode": "light"}
copybutton_prompt_text = ">>> "


def skip_generated(app, what, name, member, skip, options):
    """Leave out a named tuple's fields, which its docstring covers, and scikit-learn's routing."""
    is_field = (member.__doc__ or "").startswith("Alias for field number")
    return True if is_field or name in ("set_fit_request", "set_score_request") else None


def setup(app):
    app.connect("autodoc-skip-member", skip_generated)
