{{/* A new pod burns CPU while it warms up, and a long queue overstates the need: so, in steps. */}}
{{- define "trunkline.scalingBehavior" -}}
behavior:
  scaleUp:
    stabilizationWindowSeconds: 0
    policies:
      - {type: Percent, value: 100, periodSeconds: 60}
      - {type: Pods, value: 2, periodSeconds: 60}
  scaleDown:
    stabilizationWindowSeconds: 300
    policies:
      - {type: Percent, value: 10, periodSeconds: 60}
{{- end -}}

{{- range $name, $_ := include "trunkline.services" . | fromJson }}
{{- $target := dict "apiVersion" "apps/v1" "kind" "Deployment" "name" (printf "%s-%s" (include "trunkline.name" $) $name) }}
{{- /* The rate of a sum of seconds is a mean count. Unlike a mean wait, it adds up over pods. */}}
{{- $series := get (dict "gateway" "trunkline_calls_active" "dialog" "trunkline_request_seconds_sum") $name | default "trunkline_queue_wait_seconds_sum" }}
{{- if eq .scaler "keda" }}
{{- $selected := printf "%s{job=%q,service=%q}" $series (include "trunkline.job" $) $name }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
{{ include "trunkline.metadata" (list $ $name) }}
spec:
  scaleTargetRef: {{- toYaml $target | nindent 4 }}
  minReplicaCount: {{ .minReplicas }}
  maxReplicaCount: {{ .maxReplicas }}
  # With the metric lost, hold what is running, and no fewer than half the range.
  fallback:
    failureThreshold: 3
    replicas: {{ div (add .minReplicas .maxReplicas 1) 2 }}
    behavior: currentReplicasIfHigher
  advanced:
    horizontalPodAutoscalerConfig: {{- include "trunkline.scalingBehavior" . | nindent 6 }}
  triggers:
    - type: prometheus
      metricType: AverageValue
      metadata:
        serverAddress: {{ $.Values.monitoring.prometheusUrl | quote }}
        query: {{ printf (ternary "sum(%s)" "sum(rate(%s[1m]))" (eq $name "gateway")) $selected | quote }}
        threshold: {{ .targetLoad | quote }}
        ignoreNullValues: "false"
{{- else if ne .scaler "none" }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
{{ include "trunkline.metadata" (list $ $name) }}
spec:
  scaleTargetRef: {{- toYaml $target | nindent 4 }}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  {{- include "trunkline.scalingBehavior" . | nindent 2 }}
  metrics:
    {{- if eq .scaler "cpu" }}
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ .targetCpuPercent }}}
    {{- else }}
    - type: Pods
      pods:
        metric: {name: {{ $series | replace "_sum" "_rate" }}}
        target: {type: AverageValue, averageValue: {{ .targetLoad | quote }}}
    {{- end }}
{{- end }}
{{- end }}
