# A Prometheus rule file. docs/operations/runbook.md has a section for each alert.
groups:
  - name: trunkline
    rules:
      - alert: TrunklineDown
        expr: absent(up{job=~".*trunkline.*",service="gateway"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Prometheus reaches no gateway.

      - alert: TrunklineServiceUnreachable
        expr: min by (job, target) (trunkline_replicas{job=~".*trunkline.*"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A gateway has no usable replica of {{ $labels.target }}.

      - alert: TrunklineCallsRefused
        expr: >-
          sum by (job, reason) (rate(trunkline_calls_refused_total{job=~".*trunkline.*",reason!="draining"}[2m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Calls are being refused, as gateways are {{ $labels.reason }}.

      - alert: TrunklineRecognizerErrors
        expr: >-
          sum by (job) (rate(trunkline_recognitions_total{job=~".*trunkline.*",cause="recognizer_error"}[5m]))
          / sum by (job) (rate(trunkline_recognitions_total{job=~".*trunkline.*"}[5m])) > 0.01
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: More than 1% of recognitions fail.

      - alert: TrunklineRedisErrors
        expr: sum by (job) (rate(trunkline_redis_errors_total{job=~".*trunkline.*"}[2m])) > 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: Requests to Redis keep failing.

      - alert: TrunklineNearCapacity
        expr: >-
          sum by (job) (trunkline_calls_active{job=~".*trunkline.*"})
          / sum by (job) (trunkline_calls_limit{job=~".*trunkline.*"}) > 0.85
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The gateways are more than 85% full.

      - alert: TrunklineSlowResponses
        expr: >-
          sum by (job) (rate(trunkline_response_seconds_bucket{job=~".*trunkline.*",le="0.3"}[5m]))
          / sum by (job) (rate(trunkline_response_seconds_count{job=~".*trunkline.*"}[5m])) < 0.95
          and sum by (job) (increase(trunkline_response_seconds_count{job=~".*trunkline.*"}[5m])) > 40
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than 5% of prompts start over 300 ms after the endpoint.

      - alert: TrunklineQueueing
        expr: >-
          sum by (job, component) (rate(trunkline_queue_wait_seconds_sum{job=~".*trunkline.*"}[5m]))
          / sum by (job, component) (rate(trunkline_queue_wait_seconds_count{job=~".*trunkline.*"}[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Work in {{ $labels.component }} waits over 50 ms for a core.

      - alert: TrunklineDiscoveryErrors
        expr: sum by (job) (rate(trunkline_discovery_errors_total{job=~".*trunkline.*"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Gateways cannot list the other services' replicas.

      - alert: TrunklineCallersNotUnderstood
        expr: >-
          sum by (job, application) (rate(trunkline_recognitions_total{job=~".*trunkline.*",cause="no_match"}[30m]))
          / sum by (job, application) (rate(trunkline_recognitions_total{job=~".*trunkline.*"}[30m])) > 0.3
          and sum by (job, application) (increase(trunkline_recognitions_total{job=~".*trunkline.*"}[30m])) > 100
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: More than 30% of answers are rejected.

      - alert: TrunklineTasksFailing
        expr: >-
          sum by (job, application) (increase(trunkline_tasks_total{job=~".*trunkline.*",outcome="started"}[1h])) > 50
          unless sum by (job, application) (rate(trunkline_tasks_total{job=~".*trunkline.*",outcome="completed"}[1h]))
          / sum by (job, application) (rate(trunkline_tasks_total{job=~".*trunkline.*",outcome="started"}[1h])) >= 0.5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Fewer than half the tasks of {{ $labels.application }} are completed.

      - alert: TrunklineUtterancesDropped
        expr: sum by (job) (rate(trunkline_logged_utterances_total{job=~".*trunkline.*",outcome="dropped"}[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The utterance log is dropping utterances.
