{{/* Each service that this profile runs, with its settings and its gRPC port, as JSON. */}}
{{- define "trunkline.services" -}}
{{- $services := dict -}}
{{- $names := list "gateway" "features" "acoustic" "lm" "rerank" "compound" "dialog" -}}
{{- if .Values.transcribers }}{{ $names = append $names "whisper" }}{{ end -}}
{{- range $place, $name := ternary (list "gateway") $names .Values.onePod.enabled -}}
  {{- $settings := dict "port" (add 50051 $place) -}}
  {{- $layers := list $.Values.defaults (get $.Values.services $name | default dict) (ternary $.Values.onePod dict $.Values.onePod.enabled) -}}
  {{- range $layer := deepCopy $layers -}}
    {{- $env := $settings.env | default dict -}}
    {{- range $variable, $value := $layer.env }}{{ $_ := set $env $variable $value }}{{ end -}}
    {{- $settings = set (mergeOverwrite $settings (omit $layer "env")) "env" $env -}}
  {{- end -}}
  {{- if not (has $name $.Values.insideGateway) -}}
    {{- $_ := set $services $name (merge $settings (dict "replicas" $settings.minReplicas)) -}}
  {{- end -}}
{{- end -}}
{{- toJson $services -}}
{{- end -}}

{{/* Takes the root and a service's name. Its ports by their names, as JSON. */}}
{{- define "trunkline.callPorts" -}}
{{- $ := first . -}}
{{- $ports := dict "grpc" (get (include "trunkline.services" $ | fromJson) (last .)).port -}}
{{- if eq (last .) "gateway" -}}
  {{- $_ := set $ports "http" 8080 -}}
  {{- if $.Values.telephony.audiosocketAllow }}{{ $_ := set $ports "audiosocket" 9092 }}{{ end -}}
{{- end -}}
{{- toJson $ports -}}
{{- end -}}

{{/* These three are empty for no. */}}
{{- define "trunkline.bundlesRedis" -}}
{{- if not (or .Values.redis.url .Values.onePod.enabled) }}yes{{ end -}}
{{- end -}}

{{- define "trunkline.watchesEndpoints" -}}
{{- if and (eq .Values.discovery "kubernetes") (not .Values.onePod.enabled) }}yes{{ end -}}
{{- end -}}

{{- define "trunkline.setsDeletionCost" -}}
{{- $gateway := (include "trunkline.services" . | fromJson).gateway -}}
{{- if and .Values.podDeletionCost (or (ne $gateway.scaler "none") (gt (int $gateway.replicas) 1)) }}yes{{ end -}}
{{- end -}}

{{/* Takes the root and a key of `secrets`. A variable's source, as JSON. */}}
{{- define "trunkline.secret" -}}
{{- $ := first . -}}
{{- $secret := get $.Values.secrets (last .) -}}
{{- $name := $secret.name | default (printf "%s-generated" (include "trunkline.name" $)) -}}
{{- dict "valueFrom" (dict "secretKeyRef" (dict "name" $name "key" $secret.key)) | toJson -}}
{{- end -}}

{{- define "trunkline.containerSecurity" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end -}}

{{- define "trunkline.pullSecrets" -}}
{{- $references := list -}}
{{- range .Values.image.pullSecrets }}{{ $references = append $references (dict "name" .) }}{{ end -}}
imagePullSecrets: {{ toJson $references }}
{{- end -}}
