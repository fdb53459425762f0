.PHONY: demo

demo: ## install what is missing, build, and serve a sample town
	@deploy/packages.sh build
	@$(MAKE) --no-print-directory -s -j$(shell nproc) $(BUILD)/locusd
	@deploy/demo.sh $(BUILD)/locusd $(BUILD)/demo
