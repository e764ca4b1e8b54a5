# docs/operations/kubernetes.md explains these. `make docs` makes the manual's table of them, in
# which the comment just above a key describes that key.

image:
  repository: trunkline
  # Empty means the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of Secrets.
  pullSecrets: []

# Each names a Secret of yours. With no name, the chart generates the API key and the bundled
# Redis's password, and the other two are not used.
secrets:
  apiKeys: {name: "", key: api-keys}
  redisPassword: {name: "", key: redis-password}
  twilioToken: {name: "", key: twilio-token}
  webhookSecret: {name: "", key: webhook-secret}

# By name, each a folder with an optional `backend: HOST:PORT`. A shipped one needs no folder.
# A folder is {configMap: NAME, folders: {SUBFOLDER: NAME}}, or {volume: SOURCE, subPath: PATH}.
applications: {}
# For telephony calls that name none. Empty means the only application.
defaultApplication: ""
# A folder with an acoustic model, in place of the default one.
acousticModel: {}

# The most live calls in each gateway pod.
maxCalls: 50
# Serve the browser console.
console: false

telephony:
  # CIDRs that may use AudioSocket. With none, its port is closed.
  audiosocketAllow: []
  # Web pages that may connect.
  allowOrigins: []
  # The gateway as Twilio reaches it.
  publicUrl: ""
  # Each finished call is posted here.
  webhookUrl: ""
  # A folder of grammars that calls may name.
  grammars: {}
  # A folder of recordings that calls may name.
  prompts: {}

utteranceLog:
  # A PersistentVolumeClaim that every gateway can write. With none, nothing is logged.
  claim: ""
  # Logged utterances are deleted after this long.
  days: 30

# The gateway's Service.
expose:
  type: ClusterIP
  annotations: {}

# Each names a Secret of the type kubernetes.io/tls.
tls:
  # `hostname` is a name on the certificate, by which `helm test` knows the gateway.
  gateway: {secret: "", hostname: ""}
  # This one also has ca.crt, and its certificate names the six inner Services.
  services: {secret: ""}

# How gateways find the other services' pods: `kubernetes` watches EndpointSlices, `dns` polls.
discovery: kubernetes
# Scaling down takes the emptiest gateway. This needs the right to patch the namespace's pods.
podDeletionCost: true

networkPolicy:
  enabled: true
  # The peers that may reach the gateway. The default is every pod of the release's namespace.
  callers:
    - podSelector: {}
  # The peers that may reach the metrics.
  prometheus:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: monitoring}
      podSelector:
        matchLabels: {app.kubernetes.io/name: prometheus}

monitoring:
  # Scrape the pods. This needs the Prometheus Operator.
  podMonitor: false
  # Install the alert rules. This needs the Prometheus Operator.
  alerts: false
  # Install the dashboard, as a ConfigMap for Grafana's sidecar.
  dashboard: false
  # Labels for those three, if your Prometheus selects them by label.
  labels: {}
  # Where KEDA sends its queries.
  prometheusUrl: ""

tracing:
  # An OTLP receiver's gRPC port, as http://HOST:4317 or https://HOST:4317.
  endpoint: ""
  # The share of turns that are traced.
  sampleRatio: 1

redis:
  # Your own, as redis://HOST:PORT/DB or rediss://. With none, the chart runs one.
  url: ""
  # 7.2 is the last under the BSD licence.
  image: redis:7.2-alpine
  maxMemory: 384mb
  storage: 2Gi
  storageClass: ""
  resources:
    requests: {cpu: 50m, memory: 512Mi}
    limits: {memory: 1Gi}
  nodeSelector: {}
  tolerations: []

# What every service has, unless its entry in `services` says otherwise.
defaults:
  # cpu, custom-metric, keda, or none.
  scaler: cpu
  # With `scaler: none` there are this many pods, unless you set `replicas`.
  minReplicas: 2
  maxReplicas: 10
  # For the cpu scaler: the CPU use to aim for, as a percentage of the request.
  targetCpuPercent: 70
  # For custom-metric and keda: the mean number of requests that wait for a core, in each pod.
  targetLoad: 0.5
  # For the disruption budget.
  maxUnavailable: 1
  # How long a pod that is told to stop still takes new work.
  drainDelaySeconds: 5
  # How long it then waits for running calls and requests.
  drainSeconds: 30
  resources:
    # A service sizes its thread pool by this. With no limit it goes by the node's cores.
    limits: {cpu: 1}
  # Environment variables by name, each a string or {valueFrom: ...}. They replace the chart's own.
  env: {}
  volumes: []
  volumeMounts: []
  podLabels: {}
  podAnnotations: {}
  podSecurityContext:
    runAsNonRoot: true
    runAsUser: 10001
    runAsGroup: 10001
    fsGroup: 10001
    fsGroupChangePolicy: OnRootMismatch
    seccompProfile: {type: RuntimeDefault}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""

services:
  gateway:
    # Live calls in each pod.
    targetLoad: 35
    drainSeconds: 600
    resources:
      requests: {cpu: 400m, memory: 704Mi}
      limits: {cpu: 2, memory: 2Gi}
  features:
    resources:
      requests: {cpu: 250m, memory: 192Mi}
      limits: {memory: 1Gi}
  acoustic:
    resources:
      requests: {cpu: 100m, memory: 128Mi}
      limits: {memory: 1Gi}
  lm:
    resources:
      requests: {cpu: 100m, memory: 640Mi}
      limits: {memory: 2Gi}
  rerank:
    resources:
      requests: {cpu: 100m, memory: 448Mi}
      limits: {memory: 1Gi}
  compound:
    resources:
      requests: {cpu: 100m, memory: 320Mi}
      limits: {memory: 1Gi}
  dialog:
    # Requests in progress in each pod: dialog waits for Redis and back ends, and has no queue.
    targetLoad: 4
    resources:
      requests: {cpu: 100m, memory: 384Mi}
      limits: {memory: 1Gi}
  # It has pods only if `transcribers` names a model.
  whisper:
    resources:
      requests: {cpu: 500m, memory: 1Gi}
      limits: {memory: 2Gi}

# Whisper models for dictation, such as whisper-small, which the image must have been built with.
# With none, there is no `whisper` service, and dictation uses Moonshine.
transcribers: []

# Optional services that run inside each gateway, and have no pods of their own. Only `compound` can,
# and only `JoinCompounds` and applications with a `compound_model` use it.
insideGateway: []

# All the services in one process, with no Redis unless `redis.url` names one. It takes the
# gateway's place and settings, and those here replace them.
onePod:
  enabled: false
  scaler: none
  replicas: 1
  resources:
    requests: {cpu: 1, memory: 1Gi}
    limits: {cpu: 2, memory: 3Gi}
