apiVersion: v2
name: trunkline
description: Self-hosted speech recognition and spoken dialog for telephone services, on CPUs
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.27.0-0"
