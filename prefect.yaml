# Deploys the daily flow to a work pool whose workers have landbridge installed:
#
#   export LANDBRIDGE_WORKSPACE=/srv/landbridge/west   # as the workers see it
#   prefect deploy --all
#
# Keep the schedule's time zone the same as the workspace's. See docs/operations.md.
name: landbridge

# Workers import the flow from their own installation, so there is nothing to build or fetch.
build: null
push: null
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "."

deployments:
  - name: daily
    entrypoint: landbridge.flows.daily:plan_day
    parameters:
      workspace: "{{ $LANDBRIDGE_WORKSPACE }}"
    schedules:
      - cron: "0 5 * * *"
        timezone: Asia/Shanghai
        slug: daily
    concurrency_limit: 1
    work_pool:
      name: landbridge
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
