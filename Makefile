PREFIX ?= /usr/local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
PROGRAM := bin/crslp-pipeline
# The release that later ones must stay compatible with.
RELEASE := 4576367

# Where the experiments find, or download, their inputs.
DATA_DIR ?= data
OUT ?= out
# Time limits per cell. The paper's are CA_TIME_LIMIT=10h and EU_TIME_LIMIT=24h.
CA_TIME_LIMIT ?= 60s
EU_TIME_LIMIT ?= 5m
# Further flags for the experiments, such as FLAGS="--jobs 8".
FLAGS ?=

# The shell reads these from the environment, so a folder's name is never taken for code.
export PREFIX DESTDIR DATA_DIR OUT
DATA = --data-dir "$$DATA_DIR" $(FLAGS)
METHODS = --set 'solve.method=[auto,cut,path]'
SEPARATION = --set 'solve.method=[cut-inf-bc1,cut-inf]' --set solve.capacity=unlimited

.PHONY: build install demo test test-race lint check-api fuzz test-slurm bench compare dist deb ca-tables eu-instance eu-tables clean

build:
	@scripts/install-deps build
	go build -trimpath -ldflags '-X main.version=$(VERSION)' -o $(PROGRAM) ./cmd/crslp-pipeline

install: build
	install -d "$$DESTDIR$$PREFIX/bin"
	install -m 755 $(PROGRAM) "$$DESTDIR$$PREFIX/bin/"

demo: build
	$(PROGRAM) demo --out "$$OUT/demo"

test:
	@scripts/install-deps build test
	go test -timeout 14m ./...

test-race:
	@scripts/install-deps build test
	go test -race -short -timeout 5m ./solve -seeds 24

lint:
	@scripts/install-deps build lint
	go vet ./...
	go build ./...
	scripts/golangci-lint run
	scripts/lint-js

check-api:
	@scripts/install-deps build
	scripts/check-api $(RELEASE)

FUZZ_TIME ?= 2m
fuzz:
	@scripts/install-deps build
	scripts/fuzz '$(FUZZ_TIME)'

test-slurm: build
	@scripts/install-deps slurm
	scripts/test-slurm

bench: build
	@scripts/install-deps bench
	RELEASE=$(RELEASE) scripts/bench $(BENCH)

# VARIANTS are commits, `.` for this build, or config keys; see scripts/compare.
VARIANTS ?= $(RELEASE) .
compare: build
	scripts/compare $(VARIANTS)

dist:
	@scripts/install-deps build
	scripts/dist '$(VERSION)'

deb:
	@scripts/install-deps build deb
	scripts/deb '$(VERSION)'

ca-tables: build
	$(PROGRAM) run configs/ca.yaml --out "$$OUT/ca" $(METHODS) --set solve.time_limit=$(CA_TIME_LIMIT) $(DATA)
	$(PROGRAM) run configs/ca.yaml --out "$$OUT/ca-separation" $(SEPARATION) --set solve.time_limit=$(CA_TIME_LIMIT) \
		--set 'vehicle.range_km=[100,150,200]' --set 'solve.deviation_percent=[0,10,20,50]' $(DATA)

eu-instance: build
	$(PROGRAM) expand configs/eu.yaml --out "$$OUT/eu" $(DATA)

eu-tables: build
	$(PROGRAM) run configs/eu.yaml --out "$$OUT/eu" $(METHODS) --set solve.time_limit=$(EU_TIME_LIMIT) $(DATA)
	$(PROGRAM) run configs/eu.yaml --out "$$OUT/eu-separation" $(SEPARATION) --set solve.time_limit=$(EU_TIME_LIMIT) $(DATA)

clean:
	rm -rf bin dist
