your-experiment-placebo:
  the effect of the invitation: |
    def placebo(column):
        arms = {"received": "treat", "assigned": "treat"}
        return slate.late(slate.datasets.jobs(), outcome=column, **arms).recommended
  attenders against the rest: |
    def placebo(column):
        arms = {"received": "comply", "assigned": "comply"}
        return slate.late(slate.datasets.jobs(), outcome=column, **arms).recommended
  the guarded set: |
    def placebo(column):
        arms = {"received": "comply", "assigned": "treat"}
        return slate.late(slate.datasets.jobs(), outcome=column, **arms).guarded
