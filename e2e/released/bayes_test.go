package released

import (
	"context"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/bayes"
)

// Added by commit d81e63b.
var (
	_ func(context.Context, dppmc.Func, dppmc.Measure, dppmc.Settings) (bayes.Posterior, error) = bayes.Infer

	_ *dppmc.Result                                           = &new(bayes.Posterior).LogEvidence
	_ func(bayes.Posterior, dppmc.Func) (dppmc.Result, error) = bayes.Posterior.Mean
)
