title: The TENAX book
author: the authors of the TENAX book
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, build, dist, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off"  # tools/chapters.py runs them, and fills in their {eval} numbers
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [references.bib]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    tools.chapters: .
    tools.citations: .
    tools.no_thebe: .
    tools.search: .
  recursive_update: true
  config:
    nb_merge_streams: true
    myst_heading_anchors: 3
    numfig_format:
      figure: "Figure %s."
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: code
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    html_context:
      default_mode: auto  # follow the reader's choice of light or dark
    html_theme_options:
      navbar_persistent: []
