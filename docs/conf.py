"""How Sphinx builds the manual."""

from limitlp.version import __version__

project, release, copyright = "limitlp", __version__, "The limitlp authors"
extensions = ["myst_parser", "sphinxcontrib.katex"]
# KaTeX's script is copied into the site, but its fonts are not. MathML needs none, and so no network.
katex_options, katex_css_path = 'output: "mathml"', "math.css"
html_static_path = ["_static"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
exclude_patterns = ["_build"]
html_theme = "furo"
