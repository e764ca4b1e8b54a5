{{- $secrets := .Values.secrets }}
{{- $keys := list }}
{{- if not $secrets.apiKeys.name }}
{{- $keys = append $keys $secrets.apiKeys.key }}
{{- end }}
{{- if and (include "trunkline.bundlesRedis" .) (not $secrets.redisPassword.name) }}
{{- $keys = append $keys $secrets.redisPassword.key }}
{{- end }}
{{- if $keys }}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace (printf "%s-generated" (include "trunkline.name" .))).data | default dict }}
apiVersion: v1
kind: Secret
{{ include "trunkline.metadata" (list . "generated") }}
data:
  {{- range uniq $keys }}
  {{ quote . }}: {{ get $kept . | default (randAlphaNum 40 | b64enc) | quote }}
  {{- end }}
{{- end }}
