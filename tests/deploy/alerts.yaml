# For `promtool test rules`. A lasting fault fires in the job "bad". "good" stays just within each
# threshold, and "quiet" has too few calls to judge.
rule_files: [../../charts/trunkline/files/alerts.yaml]
tests:
  - name: gateways that vanish
    interval: 1m
    input_series:
      - {series: 'up{job="trunkline",service="gateway",pod="a"}', values: 1x4 0x20}
      - {series: 'up{job="trunkline",service="gateway",pod="b"}', values: 1x9 stale}
      - {series: 'up{job="trunkline",service="lm"}', values: 1x25}
    alert_rule_test:
      - {alertname: TrunklineDown, eval_time: 11m}
      - alertname: TrunklineDown
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Prometheus reaches no gateway.}

  - name: a restart and a rollout wake nobody
    interval: 1m
    input_series:
      - {series: 'trunkline_replicas{job="trunkline",target="lm"}', values: 2x4 0 2x30}
      - {series: 'trunkline_redis_errors_total{job="trunkline"}', values: 0x4 50x30}
      - {series: 'trunkline_calls_refused_total{job="trunkline",reason="draining"}', values: 0+9x35}
      - {series: 'trunkline_calls_refused_total{job="trunkline",reason="full"}', values: 0x4 3x30}
    promql_expr_test:
      - {expr: 'max_over_time(ALERTS{alertstate="firing",alertname!="TrunklineDown"}[30m])', eval_time: 30m}

  - name: lasting faults
    interval: 1m
    input_series:
      - {series: 'trunkline_replicas{job="trunkline-bad",target="lm",pod="a"}', values: 2x60}
      - {series: 'trunkline_replicas{job="trunkline-good",target="lm",pod="a"}', values: 2x60}
      - {series: 'trunkline_replicas{job="trunkline-bad",target="lm",pod="b"}', values: 0x60}
      - {series: 'trunkline_replicas{job="trunkline-good",target="lm",pod="b"}', values: 1x60}
      - {series: 'trunkline_calls_refused_total{job="trunkline-bad",reason="full"}', values: 0+1x60}
      - {series: 'trunkline_calls_refused_total{job="trunkline-good",reason="full"}', values: 0+0x60}
      - {series: 'trunkline_redis_errors_total{job="trunkline-bad"}', values: 0+1x60}
      - {series: 'trunkline_redis_errors_total{job="trunkline-good"}', values: 0+0x60}
      - {series: 'trunkline_discovery_errors_total{job="trunkline-bad",target="lm"}', values: 0+1x60}
      - {series: 'trunkline_discovery_errors_total{job="trunkline-good",target="lm"}', values: 0+0x60}
      - {series: 'trunkline_logged_utterances_total{job="trunkline-bad",outcome="dropped"}', values: 0+1x60}
      - {series: 'trunkline_logged_utterances_total{job="trunkline-good",outcome="dropped"}', values: 0+0x60}
      - {series: 'trunkline_logged_utterances_total{job="trunkline-bad",outcome="written"}', values: 0+9x60}
      - {series: 'trunkline_logged_utterances_total{job="trunkline-good",outcome="written"}', values: 0+9x60}
      - {series: 'trunkline_calls_active{job="trunkline-bad"}', values: 43x60}
      - {series: 'trunkline_calls_active{job="trunkline-good"}', values: 42x60}
      - {series: 'trunkline_calls_limit{job="trunkline-bad"}', values: 50x60}
      - {series: 'trunkline_calls_limit{job="trunkline-good"}', values: 50x60}
      - {series: 'trunkline_response_seconds_bucket{job="trunkline-bad",le="0.3"}', values: 0+94x60}
      - {series: 'trunkline_response_seconds_bucket{job="trunkline-good",le="0.3"}', values: 0+96x60}
      - {series: 'trunkline_response_seconds_bucket{job="trunkline-quiet",le="0.3"}', values: 0+1x60}
      - {series: 'trunkline_response_seconds_count{job="trunkline-bad"}', values: 0+100x60}
      - {series: 'trunkline_response_seconds_count{job="trunkline-good"}', values: 0+100x60}
      - {series: 'trunkline_response_seconds_count{job="trunkline-quiet"}', values: 0+2x60}
      - {series: 'trunkline_queue_wait_seconds_sum{job="trunkline-bad",component="lm"}', values: 0+6x60}
      - {series: 'trunkline_queue_wait_seconds_sum{job="trunkline-good",component="lm"}', values: 0+4x60}
      - {series: 'trunkline_queue_wait_seconds_count{job="trunkline-bad",component="lm"}', values: 0+100x60}
      - {series: 'trunkline_queue_wait_seconds_count{job="trunkline-good",component="lm"}', values: 0+100x60}
      - {series: 'trunkline_recognitions_total{job="trunkline-bad",application="a",cause="success"}', values: 0+660x60}
      - {series: 'trunkline_recognitions_total{job="trunkline-good",application="a",cause="success"}', values: 0+701x60}
      - {series: 'trunkline_recognitions_total{job="trunkline-quiet",application="a",cause="success"}', values: 0+1x60}
      - {series: 'trunkline_recognitions_total{job="trunkline-bad",application="a",cause="no_match"}', values: 0+320x60}
      - {series: 'trunkline_recognitions_total{job="trunkline-good",application="a",cause="no_match"}', values: 0+290x60}
      - {series: 'trunkline_recognitions_total{job="trunkline-quiet",application="a",cause="no_match"}', values: 0+1x60}
      - {series: 'trunkline_recognitions_total{job="trunkline-bad",application="a",cause="recognizer_error"}', values: 0+20x60}
      - {series: 'trunkline_recognitions_total{job="trunkline-good",application="a",cause="recognizer_error"}', values: 0+9x60}
      - {series: 'trunkline_tasks_total{job="trunkline-bad",application="a",outcome="started"}', values: 0+10x60}
      - {series: 'trunkline_tasks_total{job="trunkline-good",application="a",outcome="started"}', values: 0+10x60}
      - {series: 'trunkline_tasks_total{job="trunkline-quiet",application="a",outcome="started"}', values: 0+0.5x60}
      - {series: 'trunkline_tasks_total{job="trunkline-bad",application="a",outcome="completed"}', values: 0+4x60}
      - {series: 'trunkline_tasks_total{job="trunkline-good",application="a",outcome="completed"}', values: 0+6x60}
      - {series: 'trunkline_tasks_total{job="trunkline-bad",application="never",outcome="started"}', values: 0+10x60}
    alert_rule_test:
      - alertname: TrunklineServiceUnreachable
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: critical, target: lm}
            exp_annotations: {summary: "A gateway has no usable replica of lm."}
      - alertname: TrunklineCallsRefused
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: critical, reason: full}
            exp_annotations: {summary: "Calls are being refused, as gateways are full."}
      - alertname: TrunklineRecognizerErrors
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: critical}
            exp_annotations: {summary: "More than 1% of recognitions fail."}
      - alertname: TrunklineRedisErrors
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: critical}
            exp_annotations: {summary: "Requests to Redis keep failing."}
      - alertname: TrunklineNearCapacity
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: warning}
            exp_annotations: {summary: "The gateways are more than 85% full."}
      - alertname: TrunklineSlowResponses
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: warning}
            exp_annotations: {summary: "More than 5% of prompts start over 300 ms after the endpoint."}
      - alertname: TrunklineQueueing
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: warning, component: lm}
            exp_annotations: {summary: "Work in lm waits over 50 ms for a core."}
      - alertname: TrunklineDiscoveryErrors
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: warning}
            exp_annotations: {summary: "Gateways cannot list the other services' replicas."}
      - alertname: TrunklineCallersNotUnderstood
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: warning, application: a}
            exp_annotations: {summary: "More than 30% of answers are rejected."}
      - alertname: TrunklineTasksFailing
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: warning, application: a}
            exp_annotations: {summary: "Fewer than half the tasks of a are completed."}
          - exp_labels: {job: trunkline-bad, severity: warning, application: never}
            exp_annotations: {summary: "Fewer than half the tasks of never are completed."}
      - alertname: TrunklineUtterancesDropped
        eval_time: 45m
        exp_alerts:
          - exp_labels: {job: trunkline-bad, severity: warning}
            exp_annotations: {summary: "The utterance log is dropping utterances."}
