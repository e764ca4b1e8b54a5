{{- range $name, $_ := include "trunkline.services" . | fromJson }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
{{ include "trunkline.metadata" (list $ $name) }}
spec:
  maxUnavailable: {{ .maxUnavailable }}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "trunkline.selector" (list $ $name) | nindent 6 }}
{{- end }}
