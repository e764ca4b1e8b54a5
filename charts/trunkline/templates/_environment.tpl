{{/* Takes the root, a service's name and its settings. The container's `env`. */}}
{{- define "trunkline.environment" -}}
{{- $ := first . -}}
{{- $name := index . 1 -}}
{{- $values := $.Values -}}
{{- $settings := last . -}}
{{- $release := include "trunkline.name" $ -}}
{{- $isAll := $values.onePod.enabled -}}
{{- $podName := dict "valueFrom" (dict "fieldRef" (dict "fieldPath" "metadata.name")) -}}
{{- $env := dict
  "TRUNKLINE_HOST" "0.0.0.0"
  "TRUNKLINE_PORT" $settings.port
  "TRUNKLINE_HEALTH_PORT" 8081
  "TRUNKLINE_METRICS_PORT" 9090
  "TRUNKLINE_DRAIN_DELAY" $settings.drainDelaySeconds
  "TRUNKLINE_DRAIN_SECONDS" $settings.drainSeconds
  "TRUNKLINE_API_KEYS" (include "trunkline.secret" (list $ "apiKeys") | fromJson)
-}}

{{- if (ternary $values.tls.gateway $values.tls.services (eq $name "gateway")).secret -}}
  {{- $_ := set $env "TRUNKLINE_TLS_CERT" "/etc/trunkline/tls/tls.crt" -}}
  {{- $_ := set $env "TRUNKLINE_TLS_KEY" "/etc/trunkline/tls/tls.key" -}}
{{- end -}}

{{- with $values.tracing.endpoint -}}
  {{- $_ := set $env "KUBERNETES_POD_NAME" $podName -}}
  {{- $_ := set $env "OTEL_EXPORTER_OTLP_ENDPOINT" . -}}
  {{- $_ := set $env "OTEL_TRACES_SAMPLER" "parentbased_traceidratio" -}}
  {{- $_ := set $env "OTEL_TRACES_SAMPLER_ARG" $values.tracing.sampleRatio -}}
  {{- $_ := set $env "OTEL_RESOURCE_ATTRIBUTES" (printf "k8s.namespace.name=%s,k8s.pod.name=$(KUBERNETES_POD_NAME)" $.Release.Namespace) -}}
{{- end -}}

{{- $isBundled := include "trunkline.bundlesRedis" $ -}}
{{- if and (has $name (list "gateway" "dialog")) (or $isBundled $values.redis.url) -}}
  {{- $_ := set $env "TRUNKLINE_REDIS_URL" ($values.redis.url | default (printf "redis://%s-redis:6379/0" $release)) -}}
  {{- if or $isBundled $values.secrets.redisPassword.name -}}
    {{- $_ := set $env "TRUNKLINE_REDIS_PASSWORD" (include "trunkline.secret" (list $ "redisPassword") | fromJson) -}}
  {{- end -}}
{{- end -}}

{{- if and $values.acousticModel (or $isAll (eq $name "acoustic")) -}}
  {{- $_ := set $env "TRUNKLINE_MODEL" "/etc/trunkline/model" -}}
{{- end -}}

{{- if and $values.transcribers (or $isAll (eq $name "whisper")) -}}
  {{- $_ := set $env "TRUNKLINE_TRANSCRIBER" (join " " $values.transcribers) -}}
{{- end -}}

{{- $apps := list -}}
{{- $backends := list -}}
{{- range $app, $source := $values.applications -}}
  {{- $apps = append $apps (ternary $app (printf "/etc/trunkline/applications/%s" $app) (empty (omit $source "backend"))) -}}
  {{- with $source.backend }}{{ $backends = append $backends (printf "%s=%s" $app .) }}{{ end -}}
{{- end -}}
{{- if and $backends (or $isAll (eq $name "dialog")) -}}
  {{- $_ := set $env "TRUNKLINE_BACKEND" (join "," $backends) -}}
{{- end -}}

{{- if eq $name "gateway" -}}
  {{- $telephony := $values.telephony -}}
  {{- $ports := include "trunkline.callPorts" (list $ $name) | fromJson -}}
  {{- $_ := set $env "TRUNKLINE_CONSOLE" $values.console -}}
  {{- range $variable, $value := dict
    "TRUNKLINE_HTTP_PORT" $ports.http
    "TRUNKLINE_AUDIOSOCKET_PORT" $ports.audiosocket
    "TRUNKLINE_AUDIOSOCKET_ALLOW" (join "," $telephony.audiosocketAllow)
    "TRUNKLINE_ALLOW_ORIGIN" (join "," $telephony.allowOrigins)
    "TRUNKLINE_PUBLIC_URL" $telephony.publicUrl
    "TRUNKLINE_WEBHOOK_URL" $telephony.webhookUrl
    "TRUNKLINE_MAX_CALLS" $values.maxCalls
    "TRUNKLINE_APP" (join ":" $apps)
    "TRUNKLINE_DEFAULT_APP" $values.defaultApplication
    "TRUNKLINE_GRAMMAR_DIR" (and $telephony.grammars "/etc/trunkline/grammars")
    "TRUNKLINE_PROMPT_DIR" (and $telephony.prompts "/etc/trunkline/prompts")
    "TRUNKLINE_UTTERANCE_LOG" (and $values.utteranceLog.claim "/var/lib/trunkline/utterances")
    "TRUNKLINE_UTTERANCE_LOG_DAYS" (and $values.utteranceLog.claim $values.utteranceLog.days)
    "TRUNKLINE_SERVICES_CA_FILE" (and $values.tls.services.secret "/etc/trunkline/services-ca/ca.crt")
    "TRUNKLINE_POD_NAME" (and (include "trunkline.setsDeletionCost" $) $podName)
    "TRUNKLINE_TWILIO_AUTH_TOKEN" (and $values.secrets.twilioToken.name (include "trunkline.secret" (list $ "twilioToken") | fromJson))
    "TRUNKLINE_WEBHOOK_SECRET" (and $values.secrets.webhookSecret.name (include "trunkline.secret" (list $ "webhookSecret") | fromJson))
  -}}
    {{- if $value }}{{ $_ := set $env $variable $value }}{{ end -}}
  {{- end -}}
  {{- $scheme := and (include "trunkline.watchesEndpoints" $) "kubernetes://" -}}
  {{- range $inner, $each := omit (include "trunkline.services" $ | fromJson) "gateway" -}}
    {{- $_ := set $env (printf "TRUNKLINE_%s_ADDRESS" (upper $inner)) (printf "%s%s-%s:%d" $scheme $release $inner (int $each.port)) -}}
  {{- end -}}
{{- end -}}

{{- range $variable, $value := $settings.env }}{{ $_ := set $env $variable $value }}{{ end -}}
{{- range $variable, $value := $env }}
- name: {{ $variable | quote }}
  {{- if kindIs "map" $value }}
  valueFrom: {{ toJson $value.valueFrom }}
  {{- else }}
  value: {{ ternary $value (toJson $value) (kindIs "string" $value) | toJson }}
  {{- end }}
{{- end -}}
{{- end -}}
