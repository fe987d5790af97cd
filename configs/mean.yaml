# The mean overpayment of all claims, from the few that were audited.
#
#   drss mean -c configs/mean.yaml
#
# Keys are the long flags, which override them. Paths are relative to this file.
# `drss init FILE` prints a config with every setting.
version: 1
input: ../testdata/claims.csv

# A row is labeled where the outcome is not missing.
outcome: overpaid
# Names the rows in --scores and in the diagnostics.
id: claim
# All that bears on both who was audited and what an audit finds.
# Without this key: every column that has no other role.
covariates: [region, service, amount, age, flagged]

# Also estimate in each region, and test whether they differ.
by: region
# Show how far a hidden reason for auditing would move the answer.
sensitivity: true

# auto blends several learners. To choose one: {name: forest, trees: 200}
outcome-model: auto
propensity-model: auto
level: 0.95
seed: 1

# Files to write:
# report: claims.html
# scores: claims-scores.csv
