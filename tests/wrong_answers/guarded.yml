guarded-pvalue:
  the smaller p-value: |
    def guarded_p(y, w, z, t, df):
        a = y - t * w
        arms = a[z == 1], a[z == 0]
        gap = abs(arms[0].mean() - arms[1].mean())
        own = sum(arm.var(ddof=1) / len(arm) for arm in arms)
        pooled = sum(a.var(ddof=1) / len(arm) for arm in arms)
        return 2 * min(stats.t.sf(gap / own**0.5, df), stats.norm.sf(gap / pooled**0.5))
  the larger variance with one quantile: |
    def guarded_p(y, w, z, t, df):
        a = y - t * w
        arms = a[z == 1], a[z == 0]
        gap = abs(arms[0].mean() - arms[1].mean())
        own = sum(arm.var(ddof=1) / len(arm) for arm in arms)
        pooled = sum(a.var(ddof=1) / len(arm) for arm in arms)
        return 2 * stats.norm.sf(gap / max(own, pooled) ** 0.5)
  Fisher's variance of Y for every candidate: |
    def guarded_p(y, w, z, t, df):
        a = y - t * w
        arms = a[z == 1], a[z == 0]
        gap = abs(arms[0].mean() - arms[1].mean())
        own = sum(arm.var(ddof=1) / len(arm) for arm in arms)
        pooled = sum(y.var(ddof=1) / len(arm) for arm in arms)
        return 2 * max(stats.t.sf(gap / own**0.5, df), stats.norm.sf(gap / pooled**0.5))
  no absolute value: |
    def guarded_p(y, w, z, t, df):
        a = y - t * w
        arms = a[z == 1], a[z == 0]
        gap = arms[0].mean() - arms[1].mean()
        own = sum(arm.var(ddof=1) / len(arm) for arm in arms)
        pooled = sum(a.var(ddof=1) / len(arm) for arm in arms)
        return 2 * max(stats.t.sf(gap / own**0.5, df), stats.norm.sf(gap / pooled**0.5))
