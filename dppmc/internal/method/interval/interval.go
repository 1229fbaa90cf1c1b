// Package interval holds an estimate whose confidence interval need not be symmetric.
// The library's packages make a public Result of one with integrate.WithEstimate.
package interval

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Usual is the level at which an interval is summed up in one standard error.
const Usual = 0.95

// An Estimate is a value, and how far the truth may lie to each side of it.
type Estimate struct {
	Value        float64
	Below, Above Side
	// Min and Max are the ends of what is possible, such as 0 and 1 for a share. They may be infinite.
	Min, Max float64
	// Unresolved says that there is no interval. Note is for the reader, and says why.
	Unresolved bool
	Note       string
}

// A Side reaches Slack, and then as many times StdErr as Student's law asks for.
type Side struct {
	// Slack bounds an error that is not random.
	Slack, StdErr float64
	// Freedom is that of Student's law. 0 stands for the normal law.
	Freedom float64
}

// Symmetric returns an estimate with Student's interval.
func Symmetric(value, stdErr, freedom float64) Estimate {
	side := Side{StdErr: stdErr, Freedom: freedom}
	return Estimate{Value: value, Below: side, Above: side, Min: math.Inf(-1), Max: math.Inf(1)}
}

// Between returns an estimate whose interval at the usual level is [lo, hi].
func Between(value, lo, hi float64) Estimate {
	e, z := Symmetric(value, 0, 0), Student(Usual, 0)
	e.Below.StdErr, e.Above.StdErr = (value-lo)/z, (hi-value)/z
	return e
}

// Reach returns how far the interval at a level in [0, 1) extends to each side of the value.
func (e Estimate) Reach(level float64) (below, above float64) {
	return min(e.Value-e.Min, e.Below.Reach(level)), min(e.Max-e.Value, e.Above.Reach(level))
}

// StdErr is that of the normal law whose usual interval reaches as far as the longer side.
func (e Estimate) StdErr() float64 {
	below, above := e.Reach(Usual)
	return max(below, above) / Student(Usual, 0)
}

// IsSymmetric reports whether the interval is Student's at every level.
func (e Estimate) IsSymmetric() bool {
	return e.Below == e.Above && e.Above.Slack == 0 && math.IsInf(e.Min, -1) && math.IsInf(e.Max, 1)
}

// Reach returns how far the side extends at a level in [0, 1).
func (s Side) Reach(level float64) float64 { return s.Slack + s.StdErr*Student(level, s.Freedom) }

// Affine returns the estimate of shift + factor times the quantity, for a positive factor.
func (e Estimate) Affine(shift, factor float64) Estimate {
	e.Value, e.Min, e.Max = shift+factor*e.Value, shift+factor*e.Min, shift+factor*e.Max
	for _, s := range []*Side{&e.Below, &e.Above} {
		s.Slack, s.StdErr = factor*s.Slack, factor*s.StdErr
	}
	return e
}

// Student returns the half-width, in standard errors, of an interval at a level in [0, 1).
// A freedom of 0 stands for the normal law.
func Student(level, freedom float64) float64 {
	if freedom == 0 {
		return math.Sqrt2 * math.Erfinv(level)
	}
	tail := mathext.InvRegIncBeta(freedom/2, 0.5, 1-level)
	return math.Sqrt(freedom * (1 - tail) / tail)
}
