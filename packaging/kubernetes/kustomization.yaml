# SPDX-License-Identifier: GPL-2.0
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - configmap.yaml
  - daemonset.yaml
