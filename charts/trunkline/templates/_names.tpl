{{/* Short enough for a StatefulSet's labels, with a service's name after it. */}}
{{- define "trunkline.name" -}}
{{- $name := ternary .Release.Name (printf "%s-trunkline" .Release.Name) (contains "trunkline" .Release.Name) -}}
{{- if or (gt (len $name) 44) (not (regexMatch "^[a-z][-a-z0-9]*$" $name)) -}}
{{- fail (printf "The name %q cannot begin a Service's name. Choose a release name of up to 34 letters, digits and hyphens that starts with a letter." $name) -}}
{{- end -}}
{{- $name -}}
{{- end -}}

{{/* Takes the root and a component. */}}
{{- define "trunkline.selector" -}}
app.kubernetes.io/name: trunkline
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{/* Takes the root and a component. Further labels may follow it, indented by 4. */}}
{{- define "trunkline.metadata" -}}
{{- $ := first . -}}
metadata:
  name: {{ include "trunkline.name" $ }}-{{ last . }}
  namespace: {{ $.Release.Namespace | quote }}
  labels:
    {{- include "trunkline.selector" . | nindent 4 }}
    app.kubernetes.io/version: {{ $.Chart.AppVersion | quote }}
    app.kubernetes.io/managed-by: {{ $.Release.Service }}
    helm.sh/chart: {{ $.Chart.Name }}-{{ $.Chart.Version | replace "+" "_" }}
{{- end -}}

{{/* The `job` label that the Prometheus Operator gives the PodMonitor's targets. */}}
{{- define "trunkline.job" -}}
{{ .Release.Namespace }}/{{ include "trunkline.name" . }}-metrics
{{- end -}}

{{- define "trunkline.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end -}}
