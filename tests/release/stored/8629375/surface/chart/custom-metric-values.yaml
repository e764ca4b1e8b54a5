defaults: {scaler: custom-metric}
monitoring: {podMonitor: true}
services:
  rerank: {scaler: cpu}
