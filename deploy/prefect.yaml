# The three deployments, for a Prefect work pool named macrorisk. macrorisk must be installed where
# the worker runs, and reads its settings (MACRORISK_*, FRED_API_KEY) from the worker's environment.
#
#     prefect deploy --all --prefect-file deploy/prefect.yaml
name: macrorisk

# No code is copied. Runs start in the folder from which you deploy, and not in a temporary one,
# which would take a store with a relative path away with it.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $PWD }}"

# The entrypoints are module paths: loaded from a file's path, the flows' imports would fail.
deployments:
  - name: macrorisk
    entrypoint: macrorisk.flows.weekly.weekly
    work_pool:
      name: macrorisk
    schedules:
      - cron: "0 18 * * 5"
        timezone: America/New_York
        slug: friday
  - name: macrorisk
    entrypoint: macrorisk.flows.backfill.backfill
    work_pool:
      name: macrorisk
  - name: macrorisk
    entrypoint: macrorisk.flows.evaluate.evaluate
    work_pool:
      name: macrorisk
