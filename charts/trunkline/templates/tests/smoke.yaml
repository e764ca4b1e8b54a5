{{- $tls := .Values.tls.gateway }}
{{- $gateway := (include "trunkline.services" . | fromJson).gateway }}
apiVersion: v1
kind: Pod
{{ include "trunkline.metadata" (list . "test") }}
  annotations:
    helm.sh/hook: test
spec:
  restartPolicy: Never
  activeDeadlineSeconds: 240
  automountServiceAccountToken: false
  enableServiceLinks: false
  {{- include "trunkline.pullSecrets" . | nindent 2 }}
  securityContext: {{- toYaml $gateway.podSecurityContext | nindent 4 }}
  nodeSelector: {{ toJson $gateway.nodeSelector }}
  tolerations: {{ toJson $gateway.tolerations }}
  containers:
    - name: test
      image: {{ include "trunkline.image" . | quote }}
      imagePullPolicy: {{ .Values.image.pullPolicy }}
      command: [python, -c]
      args:
        - | {{- .Files.Get "files/smoke.py" | nindent 10 }}
        - --server={{ include "trunkline.name" . }}-gateway:{{ $gateway.port }}
        {{- if $tls.secret }}
        - --certificate=/etc/trunkline/tls/tls.crt
        - --hostname={{ $tls.hostname }}
        {{- end }}
        {{- if .Values.acousticModel }}
        - --no-speech
        {{- end }}
      env:
        - name: TRUNKLINE_API_KEYS
          {{- include "trunkline.secret" (list . "apiKeys") | fromJson | toYaml | nindent 10 }}
      resources:
        requests: {cpu: 100m, memory: 128Mi}
        limits: {cpu: 1, memory: 256Mi}
      {{- include "trunkline.containerSecurity" . | nindent 6 }}
  {{- with $tls.secret }}
      volumeMounts:
        - {name: tls, mountPath: /etc/trunkline/tls, readOnly: true}
  volumes:
    - name: tls
      secret:
        secretName: {{ quote . }}
        items: [{key: tls.crt, path: tls.crt}]
  {{- end }}
