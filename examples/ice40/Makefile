# From PIA to a bitstream for the iCEstick (iCE40 HX1K). Load it with `iceprog build/board.bin`.
# Needs gos, and on Debian the packages yosys, nextpnr-ice40 and fpga-icestorm.
GOS ?= gos
BUILD ?= build
MHZ = 12

.DELETE_ON_ERROR:

$(BUILD)/board.bin: $(BUILD)/board.asc
	icepack $< $@

$(BUILD)/board.asc: $(BUILD)/board.json icestick.pcf
	nextpnr-ice40 --quiet --hx1k --package tq144 --freq $(MHZ) --pcf icestick.pcf --json $< --asc $@

$(BUILD)/board.json: board.v $(BUILD)/breathe.v
	yosys -q -p 'synth_ice40 -top board' -o $@ $^

$(BUILD)/breathe.v: breathe.pia
	mkdir -p $(BUILD)
	$(GOS) build $< -o $@ --target ice40 --clock $(MHZ) --depfile $@.d

-include $(BUILD)/breathe.v.d
