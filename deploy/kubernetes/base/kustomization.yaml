apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - deployment.yaml
  - services.yaml
  - autoscaler.yaml
  - disruption-budget.yaml

labels:
  - pairs:
      app.kubernetes.io/name: barometer
    includeSelectors: true

configMapGenerator:
  - name: barometer
    literals:
      # Long enough for the pod to leave the Services before it stops accepting.
      - BAROMETER_DRAIN_DELAY=5s
      - BAROMETER_DRAIN_TIMEOUT=20s
