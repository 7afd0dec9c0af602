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
      securityContext:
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
          command: [affinity-tailord]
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
          # The container's own cgroup mount shows nothing but the container.
          volumeMounts:
            - name: cgroup
              mountPath: /sys/fs/cgroup
              readOnly: true
      volumes:
        - name: modules
          hostPath:
            path: /lib/modules
            type: Directory
        - name: cgroup
          hostPath:
            path: /sys/fs/cgroup
            type: Directory
