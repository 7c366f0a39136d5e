rem_inference-false-design:
  the claim is not passed on: |
    def wald_coverage(population, claimed, assignments, alpha):
        return slate.replicate(population, assignments=assignments, alpha=alpha).wald_covers.mean()
  the default level: |
    def wald_coverage(population, claimed, assignments, alpha):
        return slate.replicate(population, design=claimed, assignments=assignments).wald_covers.mean()
rem_inference-pvalues:
  one tail: |
    def far_pvalues(t, numbers, explained, k, acceptance):
        total = net_variance(*numbers[2:], t)
        both = [net_variance(*explained, t) / total, smallest_r2(numbers, explained)]
        limit = slate.rem_distribution(np.array(both), k, acceptance)
        return limit.sf(abs(numbers[0] - t * numbers[1]) / np.sqrt(total))
  the smaller of the R² of Y and of W: |
    def far_pvalues(t, numbers, explained, k, acceptance):
        total = net_variance(*numbers[2:], t)
        smallest = min(explained[0] / numbers[2], explained[2] / numbers[4])
        both = [net_variance(*explained, t) / total, smallest]
        limit = slate.rem_distribution(np.array(both), k, acceptance)
        return 2 * limit.sf(abs(numbers[0] - t * numbers[1]) / np.sqrt(total))
  no absolute value: |
    def far_pvalues(t, numbers, explained, k, acceptance):
        total = net_variance(*numbers[2:], t)
        both = [net_variance(*explained, t) / total, smallest_r2(numbers, explained)]
        limit = slate.rem_distribution(np.array(both), k, acceptance)
        return 2 * limit.sf((numbers[0] - t * numbers[1]) / np.sqrt(total))
