# SPDX-License-Identifier: GPL-2.0
# The container image, and a DaemonSet that names it.

IMAGE ?= localhost/affinity-tailor
IMAGE_BUILD ?= $(if $(shell command -v podman),podman,docker) build

.PHONY: image

image: ## build the image IMAGE:<version>, and write build/daemonset.yaml for it
	$(IMAGE_BUILD) -f packaging/kubernetes/Containerfile -t $(IMAGE):$(VERSION) .
	@mkdir -p $(BUILD)
	sed 's|image: .*|image: $(IMAGE):$(VERSION)|' packaging/kubernetes/daemonset.yaml \
		>$(BUILD)/daemonset.yaml
