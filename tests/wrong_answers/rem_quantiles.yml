rem_quantiles-shortcut:
  the variance for the standard deviation: |
    def shortcut(r2, k, acceptance, tail):
        v = stats.chi2.cdf(stats.chi2.ppf(acceptance, k), k + 2) / acceptance
        return stats.norm.isf(tail) * (1 - (1 - v) * r2)
  perfect balance: |
    def shortcut(r2, k, acceptance, tail):
        return stats.norm.isf(tail) * np.sqrt(1 - r2)
  the exact quantile: |
    def shortcut(r2, k, acceptance, tail):
        return slate.rem_distribution(r2, k, acceptance).isf(tail)
