# The broker has no password, so only Barometer and the other members may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: barometer-nats
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: barometer-nats
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: barometer
      ports:
        - port: 4222
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: barometer-nats
      ports:
        - port: 6222
