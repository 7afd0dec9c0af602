# SPDX-License-Identifier: GPL-2.0
# The Debian packages, built in a copy of the source with packaging/debian as its debian/.

DEB_DIR := $(BUILD)/deb
DEB_TREE := $(DEB_DIR)/affinity-tailor-$(VERSION)
DEB_DATE = $(shell git log -1 --format=%cD 2>/dev/null || date -R)

.PHONY: deb

deb: ## build the DKMS package and the tools package in build/deb
	@tests/packages.sh deb
	$(RM) -r $(DEB_DIR)
	mkdir -p $(DEB_TREE)
	cp -r --parents Makefile $(MODULE_SOURCE) userspace docs packaging $(DEB_TREE)
	mv $(DEB_TREE)/packaging/debian $(DEB_TREE)
	printf 'affinity-tailor (%s) unstable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' \
		$(VERSION) $(VERSION) "$$(sed -n 's/^Maintainer: //p' packaging/debian/control)" \
		'$(DEB_DATE)' >$(DEB_TREE)/debian/changelog
	cd $(DEB_TREE) && env -u MAKEFLAGS -u MAKELEVEL dpkg-buildpackage --build=binary --no-sign
	$(RM) -r $(DEB_TREE)
	@ls $(DEB_DIR)/*.deb
