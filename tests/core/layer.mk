$(BUILD)/tests/core/data/test_layer_memory: override LDFLAGS += -Wl,--wrap=malloc,--wrap=calloc
