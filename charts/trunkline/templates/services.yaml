{{- range $name, $_ := include "trunkline.services" . | fromJson }}
---
apiVersion: v1
kind: Service
{{ include "trunkline.metadata" (list $ $name) }}
  {{- with and (eq $name "gateway") $.Values.expose.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- if ne $name "gateway" }}
  clusterIP: None
  {{- else }}
  type: {{ $.Values.expose.type }}
  {{- if ne $.Values.expose.type "ClusterIP" }}
  # This keeps the caller's address, by which AudioSocket and the NetworkPolicy admit it.
  externalTrafficPolicy: Local
  {{- end }}
  {{- end }}
  selector: {{- include "trunkline.selector" (list $ $name) | nindent 4 }}
  ports:
    {{- range $protocol, $port := include "trunkline.callPorts" (list $ $name) | fromJson }}
    - {name: {{ $protocol }}, port: {{ $port }}, targetPort: {{ $protocol }}}
    {{- end }}
{{- end }}
