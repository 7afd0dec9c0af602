# SPDX-License-Identifier: GPL-2.0
# `install` only copies files, so that packagers can use it; `setup` also puts them to work.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
SBINDIR ?= $(PREFIX)/sbin
LIBEXECDIR ?= $(PREFIX)/libexec/affinity-tailor
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/affinity-tailor
COMPLETIONDIR ?= $(PREFIX)/share/bash-completion/completions
UNITDIR ?= $(PREFIX)/lib/systemd/system
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
DATADIR ?= $(PREFIX)/share/affinity-tailor
# DKMS looks here, whatever the prefix.
SRCDIR ?= /usr/src

MAN_PAGES := $(patsubst docs/man/%.scd,%,$(wildcard docs/man/*.scd))
MODULE_SOURCE := Kbuild dkms.conf module include/uapi

# The services that load livepatches at boot: kpatch's, Canonical's, KernelCare's and Ksplice's.
# SUSE's patches come with the initramfs or systemd-modules-load, both before sysinit.target.
LIVEPATCH_UNITS ?= kpatch.service snap.canonical-livepatch.canonical-livepatchd.service \
	kcare.service uptrack.service uptrack-late.service

# $(call install_template,TEMPLATE,PATH)
install_template = sed $(foreach name,BINDIR SBINDIR LIBEXECDIR LIVEPATCH_UNITS, \
	-e 's|@$(name)@|$($(name))|') $(1) | install -Dm644 /dev/stdin "$(DESTDIR)$(strip $(2))"

man_path = $(MANDIR)/man$(subst .,,$(suffix $(1)))/$(1)

.PHONY: man install setup uninstall

man: $(addprefix $(BUILD)/man/,$(MAN_PAGES))

$(BUILD)/man/%: docs/man/%.scd
	@mkdir -p $(@D)
	scdoc <$< >$@

install: all man ## copy the programs, manual, unit and DKMS source; honours DESTDIR and PREFIX
	packaging/source.sh install "$(DESTDIR)$(SRCDIR)" $(VERSION) $(MODULE_SOURCE)
	install -Dm755 $(BUILD)/atctl "$(DESTDIR)$(BINDIR)/atctl"
	install -Dm755 $(BUILD)/affinity-tailord "$(DESTDIR)$(SBINDIR)/affinity-tailord"
	$(foreach page,$(MAN_PAGES), \
		install -Dm644 $(BUILD)/man/$(page) "$(DESTDIR)$(call man_path,$(page))" &&) true
	install -Dm644 packaging/atctl.bash "$(DESTDIR)$(COMPLETIONDIR)/atctl"
	install -Dm644 -t "$(DESTDIR)$(DOCDIR)/examples" packaging/affinity-tailor.conf \
		packaging/network.conf
	install -Dm644 -t "$(DESTDIR)$(DATADIR)" packaging/prometheus/alerts.yml
	$(call install_template,packaging/affinity-tailor.rules.in,$(UDEVDIR)/90-affinity-tailor.rules)
	install -Dm755 packaging/load-module.sh "$(DESTDIR)$(LIBEXECDIR)/load-module"
	$(call install_template,packaging/affinity-tailor.service.in,$(UNITDIR)/affinity-tailor.service)

setup: ## install what is missing, build, install, and start steering this host
	@packaging/setup.sh $(VERSION) "$(UNITDIR)" "$(BINDIR)" "$(DESTDIR)"

uninstall: ## stop steering, and remove what install or setup put in place
ifeq ($(DESTDIR),)
	packaging/teardown.sh "$(UNITDIR)"
endif
	packaging/source.sh remove "$(DESTDIR)$(SRCDIR)"
	$(RM) "$(DESTDIR)$(BINDIR)/atctl" "$(DESTDIR)$(SBINDIR)/affinity-tailord" \
		"$(DESTDIR)$(COMPLETIONDIR)/atctl" "$(DESTDIR)$(UNITDIR)/affinity-tailor.service" \
		"$(DESTDIR)$(DOCDIR)/examples/affinity-tailor.conf" \
		"$(DESTDIR)$(DOCDIR)/examples/network.conf" "$(DESTDIR)$(LIBEXECDIR)/load-module" \
		"$(DESTDIR)$(DATADIR)/alerts.yml" "$(DESTDIR)$(UDEVDIR)/90-affinity-tailor.rules" \
		$(foreach page,$(MAN_PAGES),"$(DESTDIR)$(call man_path,$(page))")
	for dir in "$(DESTDIR)$(DOCDIR)/examples" "$(DESTDIR)$(DOCDIR)" "$(DESTDIR)$(LIBEXECDIR)" \
		"$(DESTDIR)$(DATADIR)"; do \
		[ ! -d "$$dir" ] || rmdir --ignore-fail-on-non-empty "$$dir"; \
	done
