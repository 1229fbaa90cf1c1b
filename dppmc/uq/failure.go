package uq

import (
	"context"
	"math"

	"github.com/dppmc/dppmc/dppmc"
	"github.com/dppmc/dppmc/dppmc/integrate"
	"github.com/dppmc/dppmc/dppmc/internal/check"
)

// Failure estimates the probability that margin(x) < 0, which may be very small, from at most
// s.Evals calls. m is the inputs' distribution, as for [Study].
//
// The margin should shrink as failure comes nearer, as strength less load does. About half of
// the calls follow it to the regions of failure. The others are fresh nodes drawn there, whose
// weighted mean is unbiased. If no run fails, or every run does, the result is Unresolved.
//
// The settings and errors are those of [dppmc.Integrate]. s.Start lists points at or near which
// failure is expected. The Result's Values are the margins, and [DesignPoint] finds from them where
// failure is likeliest.
func Failure(ctx context.Context, margin dppmc.Func, m dppmc.Measure, s dppmc.Settings) (dppmc.Result, error) {
	err := check.ErrNilFunc
	if margin != nil {
		_, err = newInputs(m)
	}
	if err != nil {
		return dppmc.Result{Value: math.NaN(), StdErr: math.Inf(1)}, err
	}
	return integrate.Negative(ctx, margin, m, s)
}
