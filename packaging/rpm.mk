# SPDX-License-Identifier: GPL-2.0
# The RPM packages. On Debian, rpm knows neither what is installed nor Fedora's macros.

RPM_DIR := $(BUILD)/rpm
RPM_TREE := $(RPM_DIR)/tree
RPM_DATE = $(shell LC_ALL=C date -ud '$(DEB_DATE)' '+%a %b %d %Y')
RPM_ON_DEBIAN := $(wildcard /etc/debian_version)

.PHONY: rpm lint-rpm

rpm: ## build the DKMS, tools and source RPMs in build/rpm
	@$(if $(RPM_ON_DEBIAN),tests/packages.sh rpmbuild)
	$(RM) -r $(RPM_DIR)
	mkdir -p $(RPM_TREE)/SOURCES
	tar -czf $(RPM_TREE)/SOURCES/affinity-tailor-$(VERSION).tar.gz --owner=0 --group=0 \
		--transform 's|^|affinity-tailor-$(VERSION)/|' --exclude='*.o' --exclude='.*' \
		COPYING README.md Makefile $(MODULE_SOURCE) userspace docs packaging
	sed 's/@VERSION@/$(VERSION)/; s/@DATE@/$(RPM_DATE)/' packaging/rpm/affinity-tailor.spec.in \
		>$(RPM_TREE)/affinity-tailor.spec
	env -u MAKEFLAGS -u MAKELEVEL rpmbuild -ba --define '_topdir $(abspath $(RPM_TREE))' \
		$(if $(RPM_ON_DEBIAN),--nodeps --load packaging/rpm/macros.debian) \
		$(RPM_TREE)/affinity-tailor.spec
	mv $(RPM_TREE)/RPMS/*/*.rpm $(RPM_TREE)/SRPMS/*.rpm $(RPM_DIR)
	$(RM) -r $(RPM_TREE)
	@ls $(RPM_DIR)/*.rpm

lint-rpm: ## run rpmlint on those; a warning fails too
	rpmlint --strict --config packaging/rpm/rpmlint.toml $(RPM_DIR)/*.rpm
