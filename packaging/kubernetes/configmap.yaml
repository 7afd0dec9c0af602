# SPDX-License-Identifier: GPL-2.0
# See affinity-tailor.conf(5). The agents read it again when it changes.
apiVersion: v1
kind: ConfigMap
metadata:
  name: affinity-tailor
  namespace: kube-system
  labels:
    app.kubernetes.io/name: affinity-tailor
data:
  affinity-tailor.conf: |
    #[workload]
    #match = pod:ingress-nginx/*
    #steer = no
