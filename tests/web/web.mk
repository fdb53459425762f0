# The checks that need npm and a browser. `make test` needs neither.

WEB_TOOLS := tests/web/node_modules/.bin
API_TYPES := tests/web/generated/api.d.ts
NPM_STAMP := tests/web/node_modules/.package-lock.json

.PHONY: web-tests lint-web pictures web-packages

web-packages:
	@deploy/packages.sh build browser

$(NPM_STAMP): tests/web/package-lock.json | web-packages
	cd tests/web && npm ci --ignore-scripts --prefer-offline

$(API_TYPES): proto/openapi.json $(NPM_STAMP)
	$(WEB_TOOLS)/openapi-typescript $< --output $@

tests/web/generated/client.test.js: tests/web/client.test.ts tests/web/daemon.js $(API_TYPES)
	$(WEB_TOOLS)/tsc --project tests/web

web-tests: tests/web/generated/client.test.js ## test the map in Chromium, and a generated client
	@$(MAKE) --no-print-directory -j$(shell nproc) $(BUILD)/locusd
	LOCUSD=$(abspath $(BUILD)/locusd) node --test --test-concurrency=2 --test-reporter=spec \
		tests/web/*.test.js $<

lint-web: $(API_TYPES) ## run ESLint on all JavaScript, and check the map's types
	$(WEB_TOOLS)/eslint --config tests/web/eslint.config.js server/web tests/web
	$(WEB_TOOLS)/tsc --project server/web

pictures: $(BUILD)/locusd $(NPM_STAMP) ## draw docs/images again, from real answers
	LOCUSD=$(abspath $<) PYTHONPATH=tests/api $(PYTHON) -B tests/web/draw_problems.py
	LOCUSD=$(abspath $<) node tests/web/screenshot.js
	pngquant --force --strip --speed 1 --ext .png docs/images/map.png
