# Needs a PostgreSQL server, the image from the Dockerfile as fnvi with the release's version, and a secret:
#   docker build -t fnvi:$(cat src/python/VERSION) .
#   kubectl create secret generic fnvi --from-env-file=deploy/fnvi.env
#   sed "s/fnvi:VERSION/fnvi:$(cat src/python/VERSION)/" deploy/kubernetes.yaml | kubectl apply -f -
#   kubectl scale deployment fnvi-worker --replicas=8
apiVersion: v1
kind: Service
metadata:
  name: fnvi
spec:
  selector: {app: fnvi, role: api}
  ports:
    - {name: http, port: 80, targetPort: 5080}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fnvi-api
spec:
  replicas: 2
  selector:
    matchLabels: {app: fnvi, role: api}
  template:
    metadata:
      labels: {app: fnvi, role: api}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: fnvi
          image: fnvi:VERSION
          args: [serve, --role, api]
          envFrom:
            - secretRef: {name: fnvi}
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          ports:
            - containerPort: 5080
          startupProbe:
            httpGet: {path: /health/live, port: 5080}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /health/live, port: 5080}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /health/ready, port: 5080}
            timeoutSeconds: 5
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fnvi-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app: fnvi, role: worker}
  template:
    metadata:
      labels: {app: fnvi, role: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: fnvi
          image: fnvi:VERSION
          args: [serve, --role, worker]
          envFrom:
            - secretRef: {name: fnvi}
          env:
            - {name: Fnvi__Workers, value: "4"}
          resources:
            requests: {cpu: "4", memory: 512Mi}
            limits: {memory: 2Gi}
          ports:
            - containerPort: 5080
          startupProbe:
            httpGet: {path: /health/live, port: 5080}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /health/live, port: 5080}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /health/ready, port: 5080}
            timeoutSeconds: 5
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
