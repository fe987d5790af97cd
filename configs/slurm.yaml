# The mean of mean.yaml, as Slurm jobs. See docs/clusters.md.
#
#   drss mean -c configs/slurm.yaml --dry-run    print the scripts
#   drss mean -c configs/slurm.yaml              submit, wait and combine
version: 1
# Work is divided by file, so in real use this is a folder of many part files.
# Every node must find it, and drss, at the same path.
input: ../testdata/claims.csv
outcome: overpaid
id: claim

executor: slurm
# Without these two, the site's defaults are used.
# partition: general
# account: audit

# The limits of each task.
time: "0:30:00"
memory: 1GiB
workers: 1
# The most tasks in a job array.
tasks: 100
