package plan

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/method/remainder"
	"github.com/dppmc/dppmc/dppmc/internal/method/verdict"
)

// The DPP rule adds a missing term for every nodesPerCell nodes. So with that many it can sum
// over a few discrete values exactly, and there is no peak or rare event to look for.
const nodesPerCell = 16

// allowForDiscrete mends the error of a DPP rule's estimate if there are discrete inputs.
// Their nodes repeat points, which misleads the jackknife.
func allowForDiscrete(p *verdict.Piece, axes []axis.Axis, rule remainder.DPP) {
	switch {
	case axis.Spanned(axes, rule.Basis.Len()):
		// The rule is exact for any f, whatever the surrogate missed, and leaves only rounding or noise.
		p.StdErr, p.Earlier = floats.Norm(p.Terms, 2)/float64(len(p.Terms)), nil
	case axis.AnyDiscrete(axes):
		// The rule can fit every point that it meets, and then only its correction shows the error.
		p.StdErr = math.Hypot(p.StdErr, p.Mean)
	}
}
