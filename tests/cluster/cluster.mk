# Tests of failure: replicas on real PostgreSQL behind real HAProxy, full disks and lack of memory.

FAILING_MALLOC := $(BUILD)/tests/cluster/failing_malloc.so

.PHONY: cluster-tests

$(FAILING_MALLOC): tests/cluster/failing_malloc.c
	@mkdir -p $(@D)
	$(COMPILE) -shared -fPIC $< -o $@

cluster-tests: ## run the tests of replicas and faults (ONLY=disk picks test_disk.py)
	@deploy/packages.sh build cluster
	@$(MAKE) --no-print-directory -j$(shell nproc) $(BUILD)/locusd $(FAILING_MALLOC)
	LOCUSD=$(abspath $(BUILD)/locusd) PYTHONPATH=tests/api \
		$(PYTHON) -B -m unittest discover -s tests/cluster -p 'test_$(or $(ONLY),*).py'
