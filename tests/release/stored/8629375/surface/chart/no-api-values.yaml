# No pod has a token, no secret is generated, and Redis is somebody else's.
discovery: dns
podDeletionCost: false
networkPolicy: {enabled: false}
redis:
  url: rediss://trunkline@redis.example.com:6380/0
secrets:
  apiKeys: {name: voice}
  redisPassword: {name: voice}
