title: Learn, then Decide
author: the mapp contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, ".*_cache", .hypothesis, .github, _build, dist, README.md, mapp, tests, benchmarks]

# With an address here, such as https://github.com/OWNER/mapp, each chapter
# gets links that launch it on Binder and on Colab. Colab opens the branch
# `colab`, which .github/workflows/book.yml fills with the tutorials.
repository:
  url: ""
  branch: main

execute:
  execute_notebooks: force
  timeout: 600

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath, amsmath]

html:
  favicon: book/_static/favicon.svg
  extra_footer: An independent companion to the paper, and not the work of its authors. MIT licence.

sphinx:
  config:
    # Not Jupyter Book's own list: its Thebe puts an error on every page.
    extensions:
      - jupyter_book
      - mapp.publishing.site
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx-mathjax-offline
      - sphinx_book_theme
      - sphinx_comments  # unused, but Jupyter Book always configures it
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_proof
      - sphinxcontrib.bibtex
    html_context: { default_mode: auto }
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    # Copy takes what one types: no prompt, no output and no traceback.
    copybutton_exclude: .gp, .go, .gt, .gr
    html_show_copyright: false
    html_theme_options:
      navbar_persistent: []
      use_download_button: false
      use_fullscreen_button: false
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    myst_heading_anchors: 3
    # "#name" is a label: never a term or an object, and a page only if no
    # label has its name.
    myst_ref_domains: []
    suppress_warnings: [myst.xref_ambiguous]
    # So that "$5 and $7" is money and not mathematics.
    myst_dmath_allow_digits: false
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show solution
    nb_code_prompt_hide: Hide solution
    autodoc_default_options: { members: true, member-order: bysource }
    autodoc_inherit_docstrings: false
    toc_object_entries_show_parents: hide
    autodoc_typehints: none
    default_role: code
