# SPDX-License-Identifier: GPL-2.0
run-kunit:
	@kunit/run.sh $(RESULTS)/kunit.tap
