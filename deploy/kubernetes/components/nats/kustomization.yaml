apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component

resources:
  - cluster.yaml
  - network-policy.yaml

configMapGenerator:
  - name: barometer
    behavior: merge
    literals:
      - BAROMETER_NATS=nats://barometer-nats-0.barometer-nats:4222,nats://barometer-nats-1.barometer-nats:4222,nats://barometer-nats-2.barometer-nats:4222
      - BAROMETER_NATS_REPLICAS=3
  - name: barometer-nats
    files:
      - nats.conf
