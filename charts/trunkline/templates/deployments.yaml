{{- range $name, $settings := include "trunkline.services" . | fromJson }}
{{- $selector := include "trunkline.selector" (list $ $name) }}
{{- $files := include "trunkline.volumes" (list $ $name $settings) | fromJson }}
{{- $usesApi := and (eq $name "gateway") (or (include "trunkline.watchesEndpoints" $) (include "trunkline.setsDeletionCost" $)) }}
---
apiVersion: apps/v1
kind: Deployment
{{ include "trunkline.metadata" (list $ $name) }}
spec:
  {{- if eq .scaler "none" }}
  replicas: {{ .replicas }}
  {{- end }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 25%}
  # Gateways warm a new replica after it turns ready. The one that it replaces stays until then.
  minReadySeconds: 15
  selector:
    matchLabels: {{- $selector | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (fromYaml $selector) .podLabels | toYaml | nindent 8 }}
      annotations:
        {{- $checksum := include "trunkline.checksum" (list $ $files.volumes) }}
        {{- merge (dict "checksum/files" $checksum) .podAnnotations | toYaml | nindent 8 }}
    spec:
      serviceAccountName: {{ include "trunkline.name" $ }}-{{ ternary "gateway" "services" (eq $name "gateway") }}
      automountServiceAccountToken: {{ not (not $usesApi) }}
      # A Service named trunkline would otherwise set TRUNKLINE_PORT.
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ add .drainDelaySeconds .drainSeconds 15 }}
      {{- include "trunkline.pullSecrets" $ | nindent 6 }}
      securityContext: {{- toYaml .podSecurityContext | nindent 8 }}
      {{- range $key, $value := pick . "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
      {{- if $value }}
      {{- dict $key $value | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      topologySpreadConstraints:
        {{- range list "topology.kubernetes.io/zone" "kubernetes.io/hostname" }}
        - topologyKey: {{ . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels: {{- $selector | nindent 14 }}
        {{- end }}
      containers:
        - name: trunkline
          image: {{ include "trunkline.image" $ | quote }}
          imagePullPolicy: {{ $.Values.image.pullPolicy }}
          args: [serve{{ if not $.Values.onePod.enabled }}, {{ $name }}{{ end }}]
          env: {{- include "trunkline.environment" (list $ $name $settings) | trim | nindent 12 }}
          ports:
            {{- range $protocol, $port := include "trunkline.callPorts" (list $ $name) | fromJson }}
            - {name: {{ $protocol }}, containerPort: {{ $port }}}
            {{- end }}
            - {name: health, containerPort: 8081}
            - {name: metrics, containerPort: 9090}
          startupProbe:
            grpc: {port: 8081, service: liveness}
            periodSeconds: 1
            timeoutSeconds: 2
            failureThreshold: 300
          readinessProbe:
            grpc: {port: 8081}
            periodSeconds: 3
            timeoutSeconds: 2
            failureThreshold: 3
          livenessProbe:
            grpc: {port: 8081, service: liveness}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 3
            # A process that has hung cannot drain.
            terminationGracePeriodSeconds: 5
          resources: {{- toYaml .resources | nindent 12 }}
          {{- include "trunkline.containerSecurity" . | nindent 10 }}
          {{- with $files.mounts }}
          volumeMounts: {{- toYaml . | nindent 12 }}
          {{- end }}
      {{- with $files.volumes }}
      volumes: {{- toYaml . | nindent 8 }}
      {{- end }}
{{- end }}
