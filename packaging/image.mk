# SPDX-License-Identifier: GPL-2.0
# The container image, and manifests that name it.

IMAGE ?= localhost/affinity-tailor
IMAGE_BUILD ?= $(if $(shell command -v podman),podman,docker) build
# The image is built for this machine's architecture, so the DaemonSet selects such nodes.
IMAGE_ARCH = $(if $(filter aarch64,$(shell uname -m)),arm64,amd64)

.PHONY: image manifests

image: manifests ## build the image IMAGE:<version>, and write build/kubernetes for it
	$(IMAGE_BUILD) -f packaging/kubernetes/Containerfile -t $(IMAGE):$(VERSION) .

# $(BUILD)/daemonset.yaml is the same in one file, for tools without kustomize.
manifests:
	@mkdir -p $(BUILD)/kubernetes
	cp packaging/kubernetes/*.yaml $(BUILD)/kubernetes
	sed -i -e 's|image: .*|image: $(IMAGE):$(VERSION)|' -e 's|/arch: .*|/arch: $(IMAGE_ARCH)|' \
		$(BUILD)/kubernetes/daemonset.yaml
	cd $(BUILD)/kubernetes && { cat configmap.yaml; echo ---; cat daemonset.yaml; } >../daemonset.yaml
