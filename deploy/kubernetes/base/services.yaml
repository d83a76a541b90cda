apiVersion: v1
kind: Service
metadata:
  name: barometer
spec:
  ports:
    - name: api
      port: 8750
      targetPort: api
---
# Its name resolves to every ready pod, so a gRPC client can spread its calls with round_robin.
apiVersion: v1
kind: Service
metadata:
  name: barometer-headless
spec:
  clusterIP: None
  ports:
    - name: api
      port: 8750
      targetPort: api
