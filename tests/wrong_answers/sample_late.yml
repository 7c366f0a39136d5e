sample-late-ratio:
  the median: |
    def mean_ratio(top, bottom):
        return np.median(top[bottom != 0] / bottom[bottom != 0])
  the ratio of the means: |
    def mean_ratio(top, bottom):
        return top[bottom != 0].mean() / bottom[bottom != 0].mean()
  positive bottoms only: |
    def mean_ratio(top, bottom):
        return np.mean(top[bottom > 0] / bottom[bottom > 0])
  zero tops left out too: |
    def mean_ratio(top, bottom):
        kept = (top != 0) & (bottom != 0)
        return np.mean(top[kept] / bottom[kept])
