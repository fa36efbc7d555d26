package auto

import (
	"time"

	"crslp/solve/internal/model"
	"crslp/solve/internal/search"
)

var debug = search.Env("DEBUG", 0) > 0
var t0 = time.Now()

func say(what string, x float64, record *model.Record) {
	if debug {
		println(what, time.Since(t0).String(), x, record.State().Value, record.State().Bound, record.Nodes.Load())
	}
}

var (
	pDepth  = int(search.Env("DEPTH", 3))
	pScout  = search.Env("SCOUT", 0.3)
	pVisit  = search.Env("VISIT", 2e5)
	pSeeds  = int(search.Env("SEEDS", 10))
	pCuts   = int(search.Env("CUTS", 3))
	pRounds = int(search.Env("ROUNDS", 1))
	pProbes = int(search.Env("PROBES", 4))
	pStall  = search.Env("STALL", 0.1)
	pRatio  = search.Env("RATIO", 0.5)
	pRows   = int(search.Env("ROWS", 100))
)
var pMStall, pShare, pTol = search.Env("MSTALL", 2), search.Env("SHARE", 0.1), search.Env("TOL", 0.001)
