{{- $monitoring := .Values.monitoring }}
{{- $labels := and $monitoring.labels (toYaml $monitoring.labels | nindent 4) | default "" }}
{{- if $monitoring.podMonitor }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
{{ include "trunkline.metadata" (list . "metrics") }}{{ $labels }}
spec:
  selector:
    matchLabels: {{- omit (include "trunkline.selector" (list . "all") | fromYaml) "app.kubernetes.io/component" | toYaml | nindent 6 }}
  podMetricsEndpoints:
    - port: metrics
      interval: 15s
      relabelings:
        - action: replace
          sourceLabels: [__meta_kubernetes_pod_label_app_kubernetes_io_component]
          targetLabel: service
{{- end }}
{{- if $monitoring.alerts }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
{{ include "trunkline.metadata" (list . "alerts") }}{{ $labels }}
spec:
  {{- .Files.Get "files/alerts.yaml" | replace `job=~".*trunkline.*"` (printf "job=%q" (include "trunkline.job" .)) | nindent 2 }}
{{- end }}
{{- if $monitoring.dashboard }}
---
apiVersion: v1
kind: ConfigMap
{{ include "trunkline.metadata" (list . "dashboard") }}
    {{- merge (deepCopy $monitoring.labels) (dict "grafana_dashboard" "1") | toYaml | nindent 4 }}
data:
  trunkline.json: {{ .Files.Get "files/dashboard.json" | toJson }}
{{- end }}
