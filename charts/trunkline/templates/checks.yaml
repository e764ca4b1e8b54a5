{{- /* Mixes of values that cannot work. The schema checks each value alone. */}}
{{- $values := .Values }}
{{- $services := include "trunkline.services" . | fromJson }}
{{- $shipped := list "bank" "plates" "travel" }}

{{- range $name, $_ := $services }}
  {{- $place := ternary "onePod" (printf "services.%s" $name) $values.onePod.enabled }}
  {{- if and (ne .scaler "none") (gt (int .minReplicas) (int .maxReplicas)) }}
    {{- fail (printf "%s: minReplicas is %v, which is more than maxReplicas, %v." $place .minReplicas .maxReplicas) }}
  {{- end }}
  {{- if and (ne .scaler "none") (hasKey (get $values.services $name) "replicas") }}
    {{- fail (printf "services.%s.replicas has no effect under the scaler %s. Set minReplicas and maxReplicas, or `scaler: none`." $name .scaler) }}
  {{- end }}
  {{- if and (eq .scaler "keda") (not $values.monitoring.prometheusUrl) }}
    {{- fail (printf "%s: the scaler keda needs monitoring.prometheusUrl." $place) }}
  {{- end }}
  {{- if and (eq .scaler "cpu") (not (dig "requests" "cpu" "" .resources)) }}
    {{- fail (printf "%s: the scaler cpu needs resources.requests.cpu." $place) }}
  {{- end }}
  {{- range $variable, $_ := pick .env "TRUNKLINE_API_KEYS" "TRUNKLINE_REDIS_PASSWORD" "TRUNKLINE_TWILIO_AUTH_TOKEN" "TRUNKLINE_WEBHOOK_SECRET" }}
    {{- fail (printf "env.%s: values are no place for a secret. Name a Secret under `secrets`." $variable) }}
  {{- end }}
{{- end }}

{{- if and (hasKey $values.defaults "replicas") (ne $values.defaults.scaler "none") }}
  {{- fail (printf "defaults.replicas has no effect under the scaler %s. Set minReplicas and maxReplicas, or `scaler: none`." $values.defaults.scaler) }}
{{- end }}

{{- $gateway := $services.gateway }}
{{- if and (has $gateway.scaler (list "keda" "custom-metric")) (ge (float64 $gateway.targetLoad) (float64 $values.maxCalls)) }}
  {{- fail "services.gateway.targetLoad must be less than maxCalls, or gateways fill up before more are added." }}
{{- end }}

{{- if $values.onePod.enabled }}
  {{- if and (not $values.redis.url) (or (ne $gateway.scaler "none") (gt (int $gateway.replicas) 1)) }}
    {{- fail "onePod: more than one pod needs redis.url, for the sessions and outcomes that they share." }}
  {{- end }}
  {{- if $values.tls.services.secret }}
    {{- fail "tls.services has no use with onePod, whose services call each other in process." }}
  {{- end }}
{{- end }}

{{- range $app, $source := $values.applications }}
  {{- if not (or $source.configMap $source.volume (has $app $shipped)) }}
    {{- fail (printf "applications.%s needs a configMap or a volume. Only these ship: %s." $app (join ", " $shipped)) }}
  {{- end }}
{{- end }}
{{- with $values.defaultApplication }}
  {{- if not (hasKey $values.applications .) }}
    {{- fail (printf "defaultApplication is %s, which is not under `applications`." .) }}
  {{- end }}
{{- end }}

{{- $folders := dict "acousticModel" $values.acousticModel "telephony.grammars" $values.telephony.grammars "telephony.prompts" $values.telephony.prompts }}
{{- range $app, $source := $values.applications }}{{ $_ := set $folders (printf "applications.%s" $app) $source }}{{ end }}
{{- range $place, $source := $folders }}
  {{- if and $source.configMap $source.volume }}
    {{- fail (printf "%s has both a configMap and a volume. Give one." $place) }}
  {{- end }}
{{- end }}

{{- if ne (empty $values.tls.gateway.secret) (empty $values.tls.gateway.hostname) }}
  {{- fail "tls.gateway needs both a secret and a hostname that is on its certificate." }}
{{- end }}
{{- if regexMatch "://[^/@]*:[^/]*@|[?&]password=" $values.redis.url }}
  {{- fail "redis.url holds a password. Take it out, and name its Secret in secrets.redisPassword." }}
{{- end }}
{{- if and $values.secrets.webhookSecret.name (not $values.telephony.webhookUrl) }}
  {{- fail "secrets.webhookSecret signs what is sent to telephony.webhookUrl, which is not set." }}
{{- end }}
{{- if and $values.networkPolicy.enabled (ne $values.expose.type "ClusterIP") (not (contains "ipBlock" (toJson $values.networkPolicy.callers))) (not $values.telephony.audiosocketAllow) }}
  {{- fail (printf "expose.type is %s, but the NetworkPolicy admits nobody from outside. Add an ipBlock to networkPolicy.callers." $values.expose.type) }}
{{- end }}
