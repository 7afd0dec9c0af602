# SPDX-License-Identifier: GPL-2.0
# Alert rules for Prometheus. They name no job, so they serve for the agent's own port and for
# node_exporter's textfile collector alike.
groups:
  - name: affinity-tailor
    rules:
      # Its series end while its target remains, or its last file says that it has stopped.
      - alert: AffinityTailorAgentDown
        expr: >
          affinity_tailor_agent_up == 0
          or (max_over_time(affinity_tailor_agent_up[1h]) unless affinity_tailor_agent_up)
          and on (job, instance) up
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: The agent on {{ $labels.instance }} is down, so its masks have lapsed.

      # This also finds a file that a killed agent has left behind.
      - alert: AffinityTailorMasksNotRenewed
        expr: >
          time() - affinity_tailor_agent_last_good_tick_timestamp_seconds > 180
          unless on (job, instance) (affinity_tailor_agent_up == 0 or affinity_tailor_loaded == 0)
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: The agent on {{ $labels.instance }} has died or cannot set masks.

      # `atctl disable` is somebody's decision, and raises nothing.
      - alert: AffinityTailorNotSteering
        expr: >
          affinity_tailor_loaded == 0
          or affinity_tailor_state{state=~"starting|paused|stopped"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The module on {{ $labels.instance }} is not steering; run atctl doctor.

      - alert: AffinityTailorConfigRefused
        expr: affinity_tailor_agent_config_ok == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The agent on {{ $labels.instance }} keeps its old settings, and would not restart.

      - alert: AffinityTailorAgentErrors
        expr: increase(affinity_tailor_agent_errors_total[5m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The agent on {{ $labels.instance }} keeps failing at something; see its log.

      - alert: AffinityTailorMaskWithdrawn
        expr: affinity_tailor_mask_withdrawn == 1
        for: 30m
        labels: {severity: info}
        annotations:
          summary: The mask of {{ $labels.cgroup }} on {{ $labels.instance }} does not hold.
