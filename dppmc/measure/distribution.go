package measure

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dppmc/dppmc/dppmc/internal/basis/discrete"
	"github.com/dppmc/dppmc/dppmc/internal/basis/law"
	"github.com/dppmc/dppmc/dppmc/internal/check"
)

// Distribution returns the axis of a probability distribution, so
// that an integral over it is a mean:
//
//	Measure{Distribution(distuv.LogNormal{Mu: 0, Sigma: 0.5}), Distribution(distuv.Beta{Alpha: 2, Beta: 5})}
//
// d is one of gonum's [distuv] types, a pointer to one, or a type of your own.
// Its Src is never used. [distuv.AlphaStable] has no CDF or density, and is the
// only one that will not do.
//
// A type of your own is continuous, and also needs Prob or LogProb, from float64 to float64.
// The density may have kinks, jumps and poles. If there is a Quantile, its values at
// 0 and 1 are taken as the ends of the support; without one, CDF and the density
// must be right on the whole line, or from 0 up for a positive variable. The
// methods are called some ten thousand times, here and never later.
//
// Poisson, Binomial, Bernoulli and Categorical give a [Discrete] axis.
//
// A bad parameter is reported by the call that the axis is passed to.
func Distribution(d interface{ CDF(x float64) float64 }) Axis {
	if check.Nil(d) {
		return &distribution{label: "Distribution(nil)", name: "nil", basis: failing(errors.New("the distribution is nil"))}
	}
	value := pointee(d)
	a := named(d)
	if axis := a.ifDiscrete(value, math.Inf(-1), math.Inf(1)); axis != nil {
		return axis
	}
	if err := law.Check(value); err != nil {
		return a.withLaw(nil, err)
	}
	switch d := value.(type) {
	case distuv.Normal:
		return Normal{d.Mu, d.Sigma}
	case distuv.Uniform:
		a.basis = uniform(Lebesgue{d.Min, d.Max}).basis
		return a
	}
	l, err := law.OfGonum(value)
	if l == nil && err == nil {
		a.name = typeName(value)
		if l, err = law.OfCustom(d); err == nil {
			a.name += fingerprint(l)
		}
	}
	return a.withLaw(l, err)
}

type distribution struct {
	given interface{ CDF(x float64) float64 }
	// label is for messages, and name for descriptions.
	label, name string
	basis       func(n int) (Basis, error)
	// At most one of these is set.
	continuous *law.Law
	discrete   *discrete.Law
	// arguments is a truncation or weighted values, if the axis was not made by Distribution.
	// The fields above keep their types, as values that nbhelpers has kept record them.
	arguments any
}

// named returns an axis that has only the names of d, which is not nil.
func named(d law.CDFer) *distribution {
	value := pointee(d)
	names, values := law.Parameters(value)
	kind := reflect.TypeOf(value).Name()
	for i, v := range values {
		names[i] += fmt.Sprintf(": %g", v)
	}
	a := &distribution{given: d, label: fmt.Sprintf("%T{%s}", value, strings.Join(names, ", ")), name: kind + numbers(parameterDigits, values...)}
	if values != nil {
		// The caller may change what a pointer points to.
		a.given = value.(law.CDFer)
	}
	return a
}

// fingerprint tells apart laws whose parameters are unknown.
func fingerprint(l *law.Law) string {
	return numbers(fingerprintDigits, l.Quantile(0.0137), l.Quantile(0.382), l.Quantile(0.729), l.Quantile(0.9911))
}

func (d *distribution) withLaw(l *law.Law, err error) *distribution {
	if d.basis = failing(err); err == nil {
		d.continuous, d.basis = l, func(n int) (Basis, error) { return lawBasis(l, n) }
	}
	return d
}

func (d *distribution) Basis(n int) (Basis, error) {
	if err := checkCount(n); err != nil {
		return Basis{}, err
	}
	b, err := d.basis(n)
	if err != nil {
		return Basis{}, fmt.Errorf("%s: %w", d.label, err)
	}
	return b, nil
}

// Law returns what the axis was made from, which nbhelpers keeps in its place.
func (d *distribution) Law() any {
	if d.arguments != nil {
		return d.arguments
	}
	return d.given
}

// Remake returns the axis with that Law.
func (*distribution) Remake(given any) Axis {
	switch g := given.(type) {
	case truncation:
		return Truncated(g.whole, g.lo, g.hi)
	case weighted:
		return Discrete(g.values, g.weights)
	}
	d, _ := given.(law.CDFer)
	return Distribution(d)
}

func (d *distribution) String() string { return d.label }

func failing(err error) func(int) (Basis, error) {
	return func(int) (Basis, error) { return Basis{}, err }
}

type uniform Lebesgue

func (u uniform) basis(n int) (Basis, error) {
	b, err := Lebesgue(u).Basis(n)
	b.Mass = 1
	b.setDensity(func(float64) float64 { return -math.Log(u.Max - u.Min) })
	return b, err
}

func lawBasis(l *law.Law, n int) (Basis, error) {
	if !resolves(l.Quantile(1e-9), l.Quantile(1-1e-9), 8*n) {
		return Basis{}, errors.New("it is too narrow for a float64 to tell the points apart; shift the variable")
	}
	f, err := l.Functions(n)
	if err != nil {
		return Basis{}, err
	}
	b := basisOf(f, 1, l.Min, l.Max, l.LogDensity)
	b.Quantile, b.rounding = l.Quantile, l.Rounding()
	if l.Reach() > 0 {
		b.fromNormal, b.toNormal, b.reach = l.FromNormal, l.ToNormal, l.Reach()
	}
	return b, nil
}
