package measure

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc/internal/basis/discrete"
	"github.com/dppmc/dppmc/dppmc/internal/resource/memory"
)

// Discrete returns the axis of an input that takes only the given values, each with a
// probability in proportion to its weight. Its mass is 1. With nil weights they are equally
// likely, so a column of measurements is
//
//	Discrete(column, nil)
//
// The values may repeat and come in any order. Both arguments are copied. The integrand
// sees only values whose weight is positive.
//
// The axis has no density, so it has no Ensemble and no Gauss rule. It works in
// Integrate, NewDesign and MonteCarlo, and in packages bayes and uq.
//
// A bad value or weight is reported by the call that the axis is passed to.
func Discrete(values, weights []float64) Axis {
	// The copies, their order, and the law's values, probabilities and edges.
	const floatsEach = 8
	a := &distribution{label: "Discrete", name: "Discrete"}
	if err := memory.Check(fmt.Sprintf("an axis of %d values", len(values)), floatsEach*float64(len(values))); err != nil {
		return a.withDiscrete(nil, err)
	}
	a.arguments = weighted{slices.Clone(values), slices.Clone(weights)}
	l, err := discrete.New(values, weights)
	if err == nil {
		a.name += abridge(numbers(parameterDigits, l.Values...)+numbers(parameterDigits, l.Probabilities...), longestTable)
	}
	return a.withDiscrete(l, err)
}

// weighted is the arguments of Discrete.
type weighted struct{ values, weights []float64 }

// ifDiscrete returns the axis of one of gonum's discrete types on [lo, hi], or nil for any other.
func (d *distribution) ifDiscrete(value any, lo, hi float64) Axis {
	l, err := discrete.OfGonum(value, lo, hi)
	if l == nil && err == nil {
		return nil
	}
	if _, ok := value.(distuv.Categorical); ok && err == nil {
		// It has no parameters to be known by, and the caller may reweight it.
		return Discrete(l.Values, l.Probabilities)
	}
	return d.withDiscrete(l, err)
}

var errDiscrete = errors.New("it is discrete, and has no density for an ensemble to use; use Integrate, NewDesign or MonteCarlo")

func (d *distribution) withDiscrete(l *discrete.Law, err error) *distribution {
	if err != nil {
		return d.withLaw(nil, err)
	}
	d.discrete, d.basis = l, failing(errDiscrete)
	return d
}

// A scoreAxis is the normal score behind a discrete axis, with that axis's polynomials.
type scoreAxis struct{ law *discrete.Law }

func (a scoreAxis) Basis(n int) (Basis, error) {
	f, err := a.law.Functions(n)
	if err != nil {
		return Basis{}, err
	}
	b, err := Normal{0, 1}.Basis(1)
	b.Eval, b.Draw, b.polynomials = f.Eval, f.Draw, nil
	b.Gauss = func(int) (nodes, weights []float64, err error) {
		return nil, nil, errors.New("it is discrete, and the nodes of a Gauss rule would fall between its values; use Integrate or NewDesign")
	}
	// Each probability is rounded, as is each term of a sum over them.
	b.rounding = 0x1p-52 * math.Sqrt(float64(len(a.law.Values)))
	return b, err
}
