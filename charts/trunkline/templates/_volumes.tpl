{{/* Takes the root, a service's name and its settings. Its `volumes` and `mounts`, as JSON. */}}
{{- define "trunkline.volumes" -}}
{{- $values := (first .).Values -}}
{{- $name := index . 1 -}}
{{- $folders := dict -}}
{{- with (ternary $values.tls.gateway $values.tls.services (eq $name "gateway")).secret -}}
  {{- $_ := set $folders "tls" (dict "volume" (dict "secret" (dict "secretName" .))) -}}
{{- end -}}
{{- if or $values.onePod.enabled (eq $name "acoustic") -}}
  {{- $_ := set $folders "model" $values.acousticModel -}}
{{- end -}}
{{- if eq $name "gateway" -}}
  {{- with $values.tls.services.secret -}}
    {{- $onlyCa := list (dict "key" "ca.crt" "path" "ca.crt") -}}
    {{- $_ := set $folders "services-ca" (dict "volume" (dict "secret" (dict "secretName" . "items" $onlyCa))) -}}
  {{- end -}}
  {{- $_ := set $folders "grammars" $values.telephony.grammars -}}
  {{- $_ := set $folders "prompts" $values.telephony.prompts -}}
  {{- range $app, $source := $values.applications -}}
    {{- $_ := set $folders (printf "applications/%s" $app) $source -}}
  {{- end -}}
{{- end -}}
{{/* A ConfigMap's keys cannot hold a slash, so each sub-folder is a mount of its own. */}}
{{- range $path, $source := deepCopy $folders -}}
  {{- range $inside, $configMap := $source.folders -}}
    {{- $_ := set $folders (printf "%s/%s" $path $inside) (dict "configMap" $configMap) -}}
  {{- end -}}
{{- end -}}

{{/* Each source is one volume, however often it is mounted: a pod that lists a claim twice hangs. */}}
{{- $volumes := dict -}}
{{- $mounts := list -}}
{{- range $path, $source := $folders -}}
  {{- with $source.volume | default (and $source.configMap (dict "configMap" (dict "name" $source.configMap))) -}}
    {{- $id := printf "folder-%s" (toJson . | sha256sum | trunc 8) -}}
    {{- $_ := set $volumes $id (merge (dict "name" $id) .) -}}
    {{- $mount := dict "name" $id "mountPath" (printf "/etc/trunkline/%s" $path) "readOnly" true -}}
    {{- $mounts = append $mounts (merge $mount (pick $source "subPath")) -}}
  {{- end -}}
{{- end -}}
{{- with and (eq $name "gateway") $values.utteranceLog.claim -}}
  {{- $claim := dict "persistentVolumeClaim" (dict "claimName" .) -}}
  {{- $id := printf "folder-%s" (toJson $claim | sha256sum | trunc 8) -}}
  {{- $_ := set $volumes $id (set $claim "name" $id) -}}
  {{- $mounts = append $mounts (dict "name" $id "mountPath" "/var/lib/trunkline/utterances") -}}
{{- end -}}

{{- $listed := (last .).volumes -}}
{{- range $volumes }}{{ $listed = append $listed . }}{{ end -}}
{{- dict "volumes" $listed "mounts" (concat $mounts (last .).volumeMounts) | toJson -}}
{{- end -}}

{{/*
Takes the root and a pod's volumes. A process reads its files once, so an upgrade must replace the
pod if one of these has changed. Secrets count by their version, to keep their hash out of sight.
*/}}
{{- define "trunkline.checksum" -}}
{{- $ := first . -}}
{{- $seen := list -}}
{{- $secrets := list -}}
{{- range $.Values.secrets }}{{ $secrets = append $secrets .name }}{{ end -}}
{{- range last . -}}
  {{- with .configMap -}}
    {{- $seen = append $seen (pick (lookup "v1" "ConfigMap" $.Release.Namespace .name) "data" "binaryData") -}}
  {{- end -}}
  {{- with .secret }}{{ $secrets = append $secrets .secretName }}{{ end -}}
{{- end -}}
{{- range compact $secrets | uniq -}}
  {{- $seen = append $seen (dig "metadata" "resourceVersion" "" (lookup "v1" "Secret" $.Release.Namespace .)) -}}
{{- end -}}
{{- toJson $seen | sha256sum -}}
{{- end -}}
