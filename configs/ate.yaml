# The effect of a rarely given drug on the length of a hospital stay.
#
#   drss ate -c configs/ate.yaml
#   drss ate -c configs/ate.yaml -y readmitted
#
# Keys are the long flags, which override them. Paths are relative to this file.
version: 1
input: ../testdata/patients.csv

outcome: days
# 0/1 needs no more. For other codings, name the arms with treated and control.
treatment: drug
id: patient
# Only what was known before the drug was given. The other outcome, readmitted,
# comes after it, and adjusting for it would bias the effect.
covariates: [age, sex, severity, diabetes]
# Patients of one hospital depend on each other.
cluster: hospital

# The effect on all patients. att is the effect on those who got the drug.
estimand: ate
# Show how strong a hidden confounder must be to explain the effect away.
sensitivity: true
seed: 1

# Files to write:
# report: patients.html
