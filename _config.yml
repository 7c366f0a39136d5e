title: "Slate: inference for experiments with noncompliance"
author: The Slate developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build", "slate", "tests", "dist"]

# With the repository's address, each page links to it and each chapter to Binder. The Pages
# workflow gives it itself if this stays commented.
# repository: {url: ADDRESS, branch: main}

execute:
  execute_notebooks: force
  timeout: 1800

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true # else the theme options below would replace Jupyter Book's
  extra_extensions:
    - slate.publishing.extension
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  config:
    autodoc_typehints: none
    default_role: code
    html_context: {default_mode: auto} # without it, the theme logs an error on every page
    html_copy_source: false # the site offers the notebooks without their solutions
    html_css_files: [slate.css]
    html_js_files: [slate.js]
    html_static_path: [chapters/_static]
    html_theme_options:
      navbar_persistent: [] # the sidebar already has a search bar
      use_download_button: false
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    nb_code_prompt_hide: Hide the code
    nb_code_prompt_show: Show the code
    nb_execution_raise_on_error: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
