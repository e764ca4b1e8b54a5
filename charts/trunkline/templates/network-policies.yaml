{{- if .Values.networkPolicy.enabled }}
{{- $callers := dict }}
{{- range $name, $_ := include "trunkline.services" . | fromJson }}
{{- $_ := set $callers $name (list (ternary "test" "gateway" (eq $name "gateway"))) }}
{{- end }}
{{- if include "trunkline.bundlesRedis" . }}
{{- $_ := set $callers "redis" (list "gateway" "dialog") }}
{{- end }}
{{- range $name, $components := $callers }}
{{- $ports := dict "redis" 6379 }}
{{- if ne $name "redis" }}
{{- $ports = include "trunkline.callPorts" (list $ $name) | fromJson }}
{{- end }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
{{ include "trunkline.metadata" (list $ $name) }}
spec:
  podSelector:
    matchLabels: {{- include "trunkline.selector" (list $ $name) | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        {{- range $ports }}
        - port: {{ . }}
        {{- end }}
      from:
        {{- range $components }}
        - podSelector:
            matchLabels: {{- include "trunkline.selector" (list $ .) | nindent 14 }}
        {{- end }}
        {{- with and (eq $name "gateway") $.Values.networkPolicy.callers }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    {{- with $ports.audiosocket }}
    - ports:
        - port: {{ . }}
      from:
        {{- range $.Values.telephony.audiosocketAllow }}
        - ipBlock: {cidr: {{ quote . }}}
        {{- end }}
    {{- end }}
    {{- /* A rule with no peers would admit everyone. */}}
    {{- with and (ne $name "redis") $.Values.networkPolicy.prometheus }}
    - ports:
        - port: 9090
      from: {{- toYaml . | nindent 8 }}
    {{- end }}
{{- end }}
{{- end }}
