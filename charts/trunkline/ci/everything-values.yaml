image:
  repository: example/trunkline
  tag: 0.1.0
  pullSecrets: [pull]
secrets:
  twilioToken: {name: twilio, key: token}
  webhookSecret: {name: webhook}
applications:
  travel: {}
  bistro:
    configMap: bistro
    folders: {lists: bistro-lists}
    backend: bistro-backend:50060
  claims:
    volume:
      persistentVolumeClaim: {claimName: speech}
    subPath: applications/claims
defaultApplication: bistro
acousticModel:
  volume:
    persistentVolumeClaim: {claimName: speech}
  subPath: models/adapted
console: true
telephony:
  audiosocketAllow: [192.0.2.0/24]
  allowOrigins: [https://app.example.com]
  publicUrl: wss://voice.example.com
  webhookUrl: https://app.example.com/calls
  grammars: {configMap: grammars}
  prompts:
    volume:
      persistentVolumeClaim: {claimName: speech}
    subPath: prompts
utteranceLog: {claim: utterances, days: 7}
expose:
  type: LoadBalancer
  annotations: {example.com/internal: "true"}
tls:
  gateway: {secret: voice-tls, hostname: voice.example.com}
  services: {secret: services-tls}
networkPolicy:
  callers:
    - ipBlock: {cidr: 198.51.100.0/24}
monitoring:
  podMonitor: true
  alerts: true
  dashboard: true
  labels: {release: prometheus}
tracing:
  endpoint: http://collector.monitoring:4317
  sampleRatio: 0.1
redis: {storageClass: fast}
defaults:
  maxUnavailable: 20%
  priorityClassName: voice
  nodeSelector: {kubernetes.io/arch: amd64}
  tolerations: [{key: voice, operator: Exists}]
  podLabels: {team: voice}
services:
  dialog:
    env:
      TRUNKLINE_SESSION_SECONDS: 1800
      GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: /etc/backend/ca.crt
    volumes: [{name: backend, configMap: {name: backend-ca}}]
    volumeMounts: [{name: backend, mountPath: /etc/backend}]
transcribers: [whisper-tiny]
