# After `cargo build --release`: make -C bindings/c install [PREFIX=...] [DESTDIR=...]
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
BUILD ?= $(or $(CARGO_TARGET_DIR),../../target)/release
SHARED := $(if $(filter Darwin,$(shell uname)),libfecund.dylib,libfecund.so)
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)

.PHONY: usage install uninstall

usage:
	@echo 'Run `cargo build --release` at the root, and then `make install` here.'

install:
	@test -f "$(BUILD)/$(SHARED)" || { echo 'Run `cargo build --release` first.' >&2; exit 1; }
	install -d "$(DESTDIR)$(PREFIX)/include/fecund" "$(DESTDIR)$(LIBDIR)/pkgconfig"
	install -m 644 include/fecund.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 include/fecund/fec.h "$(DESTDIR)$(PREFIX)/include/fecund"
	install -m 755 "$(BUILD)/$(SHARED)" "$(DESTDIR)$(LIBDIR)"
	install -m 644 "$(BUILD)/libfecund.a" "$(DESTDIR)$(LIBDIR)"
	sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|' fecund.pc.in \
		> "$(DESTDIR)$(LIBDIR)/pkgconfig/fecund.pc"

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/include/fecund.h" "$(DESTDIR)$(PREFIX)/include/fecund/fec.h" \
		"$(DESTDIR)$(LIBDIR)/$(SHARED)" "$(DESTDIR)$(LIBDIR)/libfecund.a" \
		"$(DESTDIR)$(LIBDIR)/pkgconfig/fecund.pc"
