apiVersion: apps/v1
kind: Deployment
metadata:
  name: barometer
spec:
  # A surge would wait for a spare card, which there may never be.
  strategy:
    rollingUpdate:
      maxSurge: 0
      maxUnavailable: 1
  template:
    spec:
      tolerations:
        - key: nvidia.com/gpu
          operator: Exists
          effect: NoSchedule
      containers:
        - name: barometer
          resources:
            limits:
              nvidia.com/gpu: "1"
