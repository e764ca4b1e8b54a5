{{- if include "trunkline.bundlesRedis" . }}
{{- $selector := include "trunkline.selector" (list . "redis") }}
{{- $redis := .Values.redis }}
apiVersion: v1
kind: Service
{{ include "trunkline.metadata" (list . "redis") }}
spec:
  selector: {{- $selector | nindent 4 }}
  ports:
    - {name: redis, port: 6379, targetPort: redis}
---
apiVersion: apps/v1
kind: StatefulSet
{{ include "trunkline.metadata" (list . "redis") }}
spec:
  serviceName: {{ include "trunkline.name" . }}-redis
  replicas: 1
  selector:
    matchLabels: {{- $selector | nindent 6 }}
  # Nothing in here has Trunkline's version, so that an upgrade leaves Redis running.
  template:
    metadata:
      labels: {{- $selector | nindent 8 }}
    spec:
      serviceAccountName: {{ include "trunkline.name" . }}-services
      automountServiceAccountToken: false
      enableServiceLinks: false
      {{- include "trunkline.pullSecrets" . | nindent 6 }}
      securityContext: {{- toYaml .Values.defaults.podSecurityContext | nindent 8 }}
      nodeSelector: {{ toJson $redis.nodeSelector }}
      tolerations: {{ toJson $redis.tolerations }}
      {{- with .Values.defaults.priorityClassName }}
      priorityClassName: {{ quote . }}
      {{- end }}
      containers:
        - name: redis
          image: {{ $redis.image | quote }}
          command: [redis-server]
          # Redis overwrites its command line as it starts. When it is full, the outcomes of past
          # calls are what has gone unused the longest.
          args: [
            --requirepass, $(REDISCLI_AUTH),
            --dir, /data,
            --appendonly, "yes",
            --save, "",
            --maxmemory, {{ $redis.maxMemory | quote }},
            --maxmemory-policy, volatile-lru
          ]
          env:
            - name: REDISCLI_AUTH
              {{- include "trunkline.secret" (list . "redisPassword") | fromJson | toYaml | nindent 14 }}
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            exec:
              command: [redis-cli, -e, ping]
            periodSeconds: 1
            timeoutSeconds: 2
            failureThreshold: 5
          livenessProbe:
            tcpSocket: {port: redis}
            initialDelaySeconds: 10
          resources: {{- toYaml $redis.resources | nindent 12 }}
          {{- include "trunkline.containerSecurity" . | nindent 10 }}
          volumeMounts:
            - {name: data, mountPath: /data}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $redis.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: {storage: {{ $redis.storage | quote }}}
{{- end }}
