# Each page has its suffix, so that a file of your own with the same stem is not taken for it.
format: jb-book
root: chapters/index.ipynb
parts:
  - caption: The method
    chapters:
      - file: chapters/sample_late.ipynb
      - file: chapters/wald.ipynb
      - file: chapters/far.ipynb
      - file: chapters/two_stage.ipynb
      - file: chapters/compliers.ipynb
  - caption: Using covariates
    chapters:
      - file: chapters/rem_quantiles.ipynb
      - file: chapters/rem_inference.ipynb
      - file: chapters/regression_adjustment.ipynb
  - caption: The evidence
    chapters:
      - file: chapters/simulation.ipynb
      - file: chapters/voter_mobilization.ipynb
  - caption: Beyond the paper
    chapters:
      - file: chapters/blocks_and_clusters.ipynb
      - file: chapters/randomization.ipynb
      - file: chapters/undercoverage.ipynb
      - file: chapters/vtf.ipynb
  - caption: In practice
    chapters:
      - file: chapters/guarded.ipynb
      - file: chapters/planning.ipynb
      - file: chapters/your_experiment.ipynb
      - file: chapters/class_activity.ipynb
      - file: chapters/teaching.md
  - caption: Appendices
    chapters:
      - file: chapters/notation.md
      - file: chapters/glossary.md
      - file: chapters/paper.md
      - file: chapters/paper_tables.ipynb
      - file: chapters/references.md
  - caption: Software manual
    chapters:
      - file: chapters/api.md
      - file: chapters/command_line.md
      - file: chapters/book_commands.md
      - file: chapters/performance.md
      - file: chapters/architecture.md
