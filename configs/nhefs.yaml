# The NHEFS analysis of Zhang, Chakrabortty and Bradic (2023): the effect of a
# rare habit on ten years' weight gain among 1,561 smokers.
#
#   drss ate nhefs.csv -c configs/nhefs.yaml
#
# docs/paper.md says how to make nhefs.csv from the public data.

outcome: wt82_71 # kilograms gained from 1971 to 1982

# Quit smoking, and did not drink: 3.7% of the rows. For the paper's other
# treatment (8.8%), add -t smoker_nondrinker.
treatment: quitter_nondrinker

covariates: [sex, race, age, education, smokeintensity, smokeyrs, exercise, active, wt71]
categorical: [education, exercise, active] # numbers in the file

# The paper's estimator. It crosses the propensities constant, logistic-lasso
# and forest with the outcomes lasso, poly-lasso, forest and kernel; the flags
# --propensity-model and --outcome-model give the other pairs.
method: drss
propensity-model: logistic-lasso
outcome-model: lasso
fit-rows: all

# With 57 treated rows, one split into folds is noisy. Take the median of ten.
folds: 5
repeats: 10
