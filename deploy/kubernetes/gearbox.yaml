# One line with its one owner. Copy this for each line or group of lines: that is how a site outgrows one machine.
# It needs a Secret named linecontroller, with the keys mqtt-password and token.
apiVersion: v1
kind: ConfigMap
metadata: {name: gearbox}
data:
  line.yaml: |
    version: 1
    line: gearbox
    demand: 84/h
    machines:
      - {id: M1, cycleTime: 30s, mttf: 10, mttr: 2}
      - {id: M2, cycleTime: 30s, mttf: 10, mttr: 2, buffer: 6}
---
apiVersion: v1
kind: Service
metadata: {name: gearbox}
spec:
  clusterIP: None
  # The page is needed most when the line is not ready.
  publishNotReadyAddresses: true
  selector: {app: linecontroller, line: gearbox}
  ports: [{name: http, port: 8080, targetPort: http}]
---
# A StatefulSet, as it never starts a pod while the one before may still be running. Two would give conflicting permits.
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: gearbox}
spec:
  replicas: 1
  serviceName: gearbox
  selector:
    matchLabels: {app: linecontroller, line: gearbox}
  template:
    metadata:
      labels: {app: linecontroller, line: gearbox}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 1654, fsGroup: 1654}
      containers:
        - name: linectl
          image: linecontroller:0.1.0
          args: [run, /config/line.yaml, --data, /data, --mqtt, "mqtt://line@mosquitto:1883", --http, "0.0.0.0:8080", --log-format, json]
          env:
            - {name: LINECONTROLLER_MQTT_PASSWORD_FILE, value: /secrets/mqtt-password}
            - {name: LINECONTROLLER_TOKEN_FILE, value: /secrets/token}
          ports: [{name: http, containerPort: 8080}]
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}}
          readinessProbe: {httpGet: {path: /readyz, port: http}}
          resources:
            requests: {cpu: 200m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: config, mountPath: /config, readOnly: true}
            - {name: secrets, mountPath: /secrets, readOnly: true}
            - {name: journal, mountPath: /data}
      volumes:
        - {name: config, configMap: {name: gearbox}}
        - {name: secrets, secret: {secretName: linecontroller}}
  volumeClaimTemplates:
    - metadata: {name: journal}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 20Gi}}
