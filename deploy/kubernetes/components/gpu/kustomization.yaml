apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component

images:
  - name: barometer
    newTag: 0.1.0-cuda

patches:
  - path: deployment.yaml
