title: "Sarampo: modelling measles"
author: The Sarampo contributors
copyright: "2026"
logo: book/_static/favicon.svg
only_build_toc_files: true
# only_build_toc_files does not look inside hidden folders, such as .venv and .pytest_cache.
exclude_patterns: [".*", "**/.*", _build, dist, book/assignments]

# Set url to https://github.com/OWNER/NAME to turn on the Binder, Colab and repository buttons
# and Colab's install cell. See book/publishing.md.
repository:
  url: ""
  branch: main

execute:
  # The extension in book/_ext runs the chapters in parallel and keeps their results.
  execute_notebooks: cache
  stderr_output: error
  timeout: 600

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath, substitution]

html:
  favicon: book/_static/favicon.svg
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: sarampo.tex

sphinx:
  recursive_update: true
  local_extensions:
    sarampo_book: book/_ext
  config:
    # The whole list, because Jupyter Book's own includes sphinx_thebe, whose script throws an
    # error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sarampo_book
    project: Sarampo
    language: en
    html_static_path: [book/_static]
    html_css_files: [identity.css, sarampo.css, reader.css, explorer.css]
    html_js_files: [site.js, self_check.js, report.js]
    html_context: {default_mode: auto}
    html_theme_options:
      logo: {text: Sarampo, alt_text: ""}
      navigation_with_keys: false
      use_fullscreen_button: false
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    numfig: false
    copybutton_exclude: .linenos, .gp, .go
    copybutton_selector: "div:not(.output) > div.highlight pre"
    add_module_names: false
    autodoc_default_options: {members: true}
    autodoc_member_order: bysource
    autodoc_typehints: none
    # Listed as parameters are, so that several attributes can share one entry.
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_rtype: false
    # Types in docstrings name other libraries, whose indexes would need the network.
    nitpick_ignore_regex: [["py:(class|obj|exc)", ".*"]]
    latex_use_xindy: false
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: oneside
      fncychap: ""
      makeindex: ""
      printindex: ""
      fvset: \fvset{fontsize=\footnotesize}
      sphinxsetup: hmargin=2.2cm, verbatimborder=0pt, pre_border-radius=0pt, VerbatimColor={gray}{0.96}
      preamble: \usepackage{sarampo-print}
      tableofcontents: \frontpages
    latex_additional_files: [book/sarampo-print.sty]
