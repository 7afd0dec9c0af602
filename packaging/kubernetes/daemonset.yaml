# SPDX-License-Identifier: GPL-2.0
# One agent on each node that has the module. `make image` writes a copy that names your image.
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: affinity-tailor
  namespace: kube-system
  labels:
    app.kubernetes.io/name: affinity-tailor
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: affinity-tailor
  template:
    metadata:
      labels:
        app.kubernetes.io/name: affinity-tailor
      annotations:
        kubectl.kubernetes.io/default-container: agent
        prometheus.io/scrape: "true"
        prometheus.io/port: "9745"
    spec:
      nodeSelector:
        kubernetes.io/arch: amd64
        kubernetes.io/os: linux
        affinity-tailor: enabled
      tolerations:
        - operator: Exists
      priorityClassName: system-node-critical
      automountServiceAccountToken: false
      enableServiceLinks: false
      # To read where each thread may run, and how busy it is.
      hostPID: true
      securityContext:
        # container_t may not load a module, or read the node's files. Ignored without SELinux.
        seLinuxOptions:
          type: spc_t
        seccompProfile:
          type: RuntimeDefault
      initContainers:
        - name: load-module
          image: localhost/affinity-tailor
          command: [modprobe, affinity_tailor]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
              add: [SYS_MODULE]
          volumeMounts:
            - name: modules
              mountPath: /lib/modules
              readOnly: true
      containers:
        - name: agent
          image: localhost/affinity-tailor
          command: [affinity-tailord, --watch-config, "--metrics-listen=:9745"]
          # In the environment, so that atctl finds it too.
          env:
            - name: AFFINITY_TAILOR_CONFIG
              value: /etc/affinity-tailor/affinity-tailor.conf
          ports:
            - name: metrics
              containerPort: 9745
          readinessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 5
          # Not /healthz, which also fails for want of the module: no restart would mend that.
          livenessProbe:
            httpGet: {path: /livez, port: metrics}
            initialDelaySeconds: 10
          # Kubernetes gives added capabilities only to uid 0, so the agent runs as that.
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
              add: [SYS_NICE]
          # No CPU limit: a throttled agent would let its masks lapse when the node is busiest.
          resources:
            requests:
              cpu: 20m
              memory: 32Mi
            limits:
              memory: 256Mi
          volumeMounts:
            # The container's own cgroup mount shows nothing but the container.
            - name: cgroup
              mountPath: /sys/fs/cgroup
              readOnly: true
            # Only the names of its directories are read: they are the pods' names.
            - name: pods
              mountPath: /var/log/pods
              readOnly: true
            # No subPath, which would never be updated.
            - name: config
              mountPath: /etc/affinity-tailor
              readOnly: true
            - name: run
              mountPath: /run/affinity-tailor
      volumes:
        - name: modules
          hostPath:
            path: /lib/modules
            type: Directory
        - name: cgroup
          hostPath:
            path: /sys/fs/cgroup
            type: Directory
        - name: pods
          hostPath:
            path: /var/log/pods
            type: DirectoryOrCreate
        - name: config
          configMap:
            name: affinity-tailor
        - name: run
          emptyDir:
            medium: Memory
