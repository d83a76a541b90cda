apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: barometer
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: barometer
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 70
  behavior:
    # Each pod that goes makes its streams reconnect.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies:
        - { type: Pods, value: 1, periodSeconds: 120 }
