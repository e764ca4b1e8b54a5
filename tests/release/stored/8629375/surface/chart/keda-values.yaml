defaults: {scaler: keda}
monitoring:
  podMonitor: true
  prometheusUrl: http://prometheus-operated.monitoring:9090
services:
  compound: {scaler: none, replicas: 1}
