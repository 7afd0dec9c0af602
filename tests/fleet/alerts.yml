# SPDX-License-Identifier: GPL-2.0
# For `promtool test rules`: each host has one thing wrong with it, and raises that alert alone.
rule_files: [../../packaging/prometheus/alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{instance="healthy"}', values: 1x40}
      - {series: 'affinity_tailor_agent_up{instance="healthy"}', values: 1x40}
      - {series: 'affinity_tailor_agent_errors_total{instance="healthy"}', values: 0 1x39}
      - {series: 'affinity_tailor_state{instance="healthy",state="disabled"}', values: 1x40}
      - series: 'affinity_tailor_agent_last_good_tick_timestamp_seconds{instance="healthy"}'
        values: 0+60x40
      - {series: 'up{instance="replaced-pod"}', values: 1 1 stale}
      - {series: 'affinity_tailor_agent_up{instance="replaced-pod"}', values: 1 1 stale}
      - {series: 'up{instance="killed"}', values: 1 1 0x38}
      - {series: 'affinity_tailor_agent_up{instance="killed"}', values: 1 1 stale}
      - {series: 'up{instance="stopped"}', values: 1x40}
      - {series: 'affinity_tailor_agent_up{instance="stopped"}', values: 1 1 0x38}
      - {series: 'affinity_tailor_agent_up{instance="stale-file"}', values: 1x40}
      - series: 'affinity_tailor_agent_last_good_tick_timestamp_seconds{instance="stale-file"}'
        values: 0 60x39
      - {series: 'affinity_tailor_loaded{instance="no-module"}', values: 0x40}
      - series: 'affinity_tailor_agent_last_good_tick_timestamp_seconds{instance="no-module"}'
        values: 0x40
      - {series: 'affinity_tailor_agent_config_ok{instance="typo"}', values: 0x40}
      - {series: 'affinity_tailor_agent_errors_total{instance="failing"}', values: 0+12x40}
      - {series: 'affinity_tailor_mask_withdrawn{instance="crowded"}', values: 1x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 35m
        exp_samples:
          - {labels: '{alertname="AffinityTailorAgentDown",instance="killed"}', value: 1}
          - {labels: '{alertname="AffinityTailorAgentDown",instance="stopped"}', value: 1}
          - {labels: '{alertname="AffinityTailorMasksNotRenewed",instance="stale-file"}', value: 1}
          - {labels: '{alertname="AffinityTailorNotSteering",instance="no-module"}', value: 1}
          - {labels: '{alertname="AffinityTailorConfigRefused",instance="typo"}', value: 1}
          - {labels: '{alertname="AffinityTailorAgentErrors",instance="failing"}', value: 1}
          - {labels: '{alertname="AffinityTailorMaskWithdrawn",instance="crowded"}', value: 1}
