# Values for prometheus-adapter's own chart: the metrics that `scaler: custom-metric` asks for.
rules:
  custom:
    - seriesQuery: trunkline_calls_active{namespace!="",pod!=""}
      resources: &pods
        overrides:
          namespace: {resource: namespace}
          pod: {resource: pod}
      name: {matches: ^.*$, as: trunkline_calls_active}
      metricsQuery: sum by (<<.GroupBy>>) (<<.Series>>{<<.LabelMatchers>>})
    - seriesQuery: trunkline_queue_wait_seconds_sum{namespace!="",pod!=""}
      resources: *pods
      name: {matches: ^.*$, as: trunkline_queue_wait_seconds_rate}
      metricsQuery: sum by (<<.GroupBy>>) (rate(<<.Series>>{<<.LabelMatchers>>}[1m]))
    - seriesQuery: trunkline_request_seconds_sum{namespace!="",pod!=""}
      resources: *pods
      name: {matches: ^.*$, as: trunkline_request_seconds_rate}
      metricsQuery: sum by (<<.GroupBy>>) (rate(<<.Series>>{<<.LabelMatchers>>}[1m]))
