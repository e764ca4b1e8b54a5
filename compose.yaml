# The seven services and Redis on one machine. docs/operations/kubernetes.md says how to use it.

x-environment: &environment
  TRUNKLINE_API_KEYS: ${TRUNKLINE_API_KEYS:?Set it to a long random string}
  TRUNKLINE_HEALTH_PORT: "8081"
  TRUNKLINE_METRICS_PORT: "9090"

x-redis: &redis
  TRUNKLINE_REDIS_URL: redis://redis:6379/0
  TRUNKLINE_REDIS_PASSWORD: ${TRUNKLINE_REDIS_PASSWORD:?Set it to a long random string}

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-service: &service
  <<: *confined
  image: trunkline:0.1.0
  # It is built here, and no registry has it.
  pull_policy: never
  environment: *environment
  stop_grace_period: 30s
  healthcheck:
    # A service opens its ports once its models are warm.
    test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/8081"]
    interval: 5s
    start_period: 120s

services:
  gateway:
    <<: *service
    build: .
    command: [serve, gateway]
    environment:
      <<: [*environment, *redis]
      TRUNKLINE_APP: travel
      TRUNKLINE_HTTP_PORT: "8080"
      TRUNKLINE_MAX_CALLS: "50"
      TRUNKLINE_FEATURES_ADDRESS: features:50052
      TRUNKLINE_ACOUSTIC_ADDRESS: acoustic:50053
      TRUNKLINE_LM_ADDRESS: lm:50054
      TRUNKLINE_RERANK_ADDRESS: rerank:50055
      TRUNKLINE_COMPOUND_ADDRESS: compound:50056
      TRUNKLINE_DIALOG_ADDRESS: dialog:50057
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]
    stop_grace_period: 615s
    # So the gateway is stopped first, and its calls end while the others still run.
    depends_on: [features, acoustic, lm, rerank, compound, dialog, redis]

  features:
    <<: *service
    command: [serve, features]

  acoustic:
    <<: *service
    command: [serve, acoustic]

  lm:
    <<: *service
    command: [serve, lm]

  rerank:
    <<: *service
    command: [serve, rerank]

  compound:
    <<: *service
    command: [serve, compound]

  dialog:
    <<: *service
    command: [serve, dialog]
    environment:
      <<: [*environment, *redis]
    depends_on: [redis]

  redis:
    <<: *confined
    image: redis:7.2-alpine
    user: redis
    command: [redis-server, --requirepass, "${TRUNKLINE_REDIS_PASSWORD}", --dir, /data, --appendonly, "yes", --save, ""]
    volumes: ["redis:/data"]

volumes:
  redis:
