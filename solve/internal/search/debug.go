package search

import (
	"os"
	"strconv"
)

func Env(name string, def float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return v
	}
	return def
}

var (
	pMoves  = Env("MOVES", 1)
	pRate   = Env("RATE", 0.15)
	pTemp   = Env("TEMP", 0.7)
	pDecay  = Env("DECAY", 0.01)
	pSecond = Env("SECOND", 1)
	pNeg    = Env("NEG", 3)
	pUp     = Env("UP", 1.02)
	pDebug  = Env("DEBUG", 0)
)

var pPatience, pRegion = Env("PATIENCE", 100), Env("REGION", 40)
