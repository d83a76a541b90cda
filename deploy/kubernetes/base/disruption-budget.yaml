apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: barometer
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: barometer
