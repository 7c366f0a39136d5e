alpha: 0.1
blocks_and_clusters: {cluster_size: 4, icc: 0.5, compliance: 0.4, alpha: 0.1, populations: 1,
  draws: 50, seed: 1}
class_activity: {student: 3, class_size: 4, n: 100, compliance: 0.9, weak_compliance: 0.01,
  selection: 0.0, alpha: 0.1, gamma: 0.025, p_plus: 0.05, seed: 1}
compliers: {n: 200, compliance: 0.3, alpha: 0.1, draws: 100, seed: 1}
far: {n: 120, compliance: 0.025, treated_share: 0.3, selection: -1.0, alpha: 0.2,
  draws: 100, seed: 1}
guarded: {n: 120, treated_share: 0.25, compliance: 0.8, alpha: 0.1, populations: 2,
  draws: 50, seed: 1}
paper_tables: {populations: 1, draws: 40, process: printed, n_jobs: 1, seed: 1}
planning: {smallest_effect: -6, sd: 12, compliance: 0.7, always_takers: 0.1, power: 0.9,
  alpha: 0.1, treated_share: 0.4, r2: 0, cluster_size: 8, icc: 0.1, draws: 200, seed: 1}
randomization: {n: 60, compliance: 0.05, treated_share: 0.3, selection: 5.0, alpha: 0.1,
  draws: 199, seed: 1}
regression_adjustment: {n: 120, compliance: 0.025, treated_share: 0.3, n_covariates: 1,
  acceptance: 0.2, r2: 0.8, variance: HC3, alpha: 0.1, gamma: 0.025, p_plus: 0.05,
  draws: 100, seed: 1}
rem_inference: {n: 120, compliance: 0.025, treated_share: 0.3, n_covariates: 1, acceptance: 0.2,
  r2: 0.8, alpha: 0.1, gamma: 0.025, p_plus: 0.05, draws: 100, seed: 1}
rem_quantiles: {n: 90, treated_share: 0.3, n_covariates: 1, acceptance: 0.2, r2: 0.9,
  alpha: 0.2, draws: 100, seed: 1}
sample_late: {n: 90, compliance: 0.03, treated_share: 0.3, selection: -1.0, draws: 100,
  seed: 1}
simulation:
  sizes: [60]
  populations: 2
  draws: 60
  process: printed
  n_covariates: 1
  r2: 0.2
  acceptance: 0.2
  alpha: 0.1
  n_jobs: 1
  seed: 1
two_stage: {n: 120, compliance: 0.025, treated_share: 0.3, selection: -2.0, alpha: 0.1,
  gamma: 0.02, p_plus: 0.05, draws: 100, seed: 1}
undercoverage: {n: 120, treated_share: 0.3, selection: 0.5, alpha: 0.1, gamma: 0.025,
  p_plus: 0.05, draws: 500, seed: 1}
voter_mobilization: {variance: HC3, alpha: 0.2, gamma: 0.01, p_plus: 0.25, draws: 50,
  seed: 1}
vtf: {n: 120, compliance: 0.35, selection: 2.0, alpha: 0.01, draws: 300, seed: 1}
wald: {n: 120, compliance: 0.025, treated_share: 0.3, selection: -1.0, alpha: 0.2,
  draws: 100, seed: 1}
your_experiment:
  data_file: tests/reference/rerandomized.csv
  outcome: y
  received: w
  assigned: z
  rerandomized: [x1, x2, x3]
  acceptance: 0.05
  alpha: 0.1
  draws: 199
  seed: 1
