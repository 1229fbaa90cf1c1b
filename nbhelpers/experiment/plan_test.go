package experiment

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/dppmc/dppmc/dppmc"
	nb "github.com/dppmc/dppmc/nbhelpers"
)

var line = dppmc.Measure{dppmc.Jacobi{}}

func square(x []float64) float64 { return x[0] * x[0] }

func kink(x []float64) float64 { return math.Abs(x[0]) }

func wave(x []float64) float64 {
	product := 1.0
	for _, t := range x {
		product *= math.Cos(3*t + 1)
	}
	return product
}

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

// On [−1, 1], x² is 1/3 plus a Legendre polynomial of squared norm 8/45.
func TestExactValuesMatchClosedForms(t *testing.T) {
	t.Parallel()
	trials := nb.Must(Plan{Measure: line, Sizes: []int{1, 2, 3}}.Run(t.Context(), square))
	for i, wantEZ := range []float64{16.0 / 45, 16.0 / 45, 0} {
		got := trials[i]
		if !near(got.Integral, 2.0/3, 1e-12) || !near(got.Exact[EZ], wantEZ, 1e-12) || !near(got.Exact[MC], 16.0/45/float64(i+1), 1e-12) {
			t.Errorf("got %+v", got)
		}
	}
	if got := trials[0].Exact[BH]; !near(got, 16.0/45, 1e-12) {
		t.Errorf("with one node BH is Monte Carlo, but its variance is %v", got)
	}
}

func TestExtraOrderRefinesTheRule(t *testing.T) {
	t.Parallel()
	miss := func(extra int) float64 {
		return math.Abs(nb.Must(Plan{Measure: line, Sizes: []int{2}, ExtraOrder: extra}.Run(t.Context(), kink))[0].Integral - 1)
	}
	if coarse, fine := miss(0), miss(800); fine > coarse/10 {
		t.Errorf("the integral's error goes from %v to %v", coarse, fine)
	}
}

// midpoints is the measure dx on [−1, 1], with the midpoint rule for its quadrature.
type midpoints struct{ dppmc.Jacobi }

func (m midpoints) Basis(n int) (dppmc.Basis, error) {
	basis, err := m.Jacobi.Basis(n)
	basis.Gauss = func(order int) (nodes, weights []float64, err error) {
		for i := range order {
			nodes, weights = append(nodes, float64(2*i+1)/float64(order)-1), append(weights, 1/float64(order))
		}
		return nodes, weights, nil
	}
	return basis, err
}

func TestQuadratureGivesTheExactValues(t *testing.T) {
	t.Parallel()
	plan := Plan{Measure: line, Quadrature: dppmc.Measure{midpoints{}}, Sizes: []int{2}}
	if got := nb.Must(plan.Run(t.Context(), kink))[0].Integral; !near(got, 1, 1e-13) {
		t.Errorf("the integral of |x| is %v", got)
	}
}

func TestCubesMatchDirectQuadrature(t *testing.T) {
	t.Parallel()
	m := RandomJacobi(3, 1)
	direct := nb.Must(Plan{Measure: m, Sizes: []int{8, 64}}.Run(t.Context(), wave))
	for i, cube := range nb.Must(Cubes(t.Context(), m, wave, 2, 4)) {
		same := cube.D == 3 && cube.N == direct[i].N && near(cube.Integral, direct[i].Integral, 1e-10)
		for _, k := range Estimators {
			same = same && near(cube.Exact[k], direct[i].Exact[k], 1e-4)
		}
		if !same {
			t.Errorf("got %+v, want %+v", cube, direct[i])
		}
	}
}

func TestRandomJacobiExtendsItself(t *testing.T) {
	t.Parallel()
	m := RandomJacobi(50, 7)
	if !slices.Equal(m[:2], RandomJacobi(2, 7)) || slices.Equal(m[:2], RandomJacobi(2, 8)) {
		t.Error("the axes must depend on the seed, and not on d")
	}
	for _, axis := range m {
		if j := axis.(dppmc.Jacobi); max(math.Abs(j.A), math.Abs(j.B)) > 0.5 {
			t.Errorf("the exponents are %v", j)
		}
	}
}

func TestATrialDependsOnlyOnItsOwnInputs(t *testing.T) {
	t.Parallel()
	plan := Plan{Measure: RandomJacobi(2, 1), Sizes: []int{3, 5}, Repeats: 4, Seed: 1}
	together := nb.Must(plan.RunAll(t.Context(), square, wave))[1].At(5)
	plan.Sizes = []int{5}
	if alone := nb.Must(plan.Run(t.Context(), wave)); !reflect.DeepEqual(alone, together) {
		t.Errorf("alone %v, together %v", alone, together)
	}
	plan.Seed++
	if reflect.DeepEqual(nb.Must(plan.Run(t.Context(), wave)), together) {
		t.Error("the seed changes nothing")
	}
}

func TestProgressRisesToTheEnd(t *testing.T) {
	t.Parallel()
	var shares []float64
	plan := Plan{Measure: line, Sizes: []int{3, 150}, Repeats: 3}
	plan.Progress = func(done, total int) { shares = append(shares, float64(done)/float64(total)) }
	nb.Must(plan.Run(t.Context(), wave))
	if len(shares) != 6 || !slices.IsSorted(shares) || shares[5] != 1 || shares[2] >= 0.5 {
		t.Errorf("got %v", shares)
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	t.Parallel()
	run := func(p Plan, fs ...dppmc.Func) error {
		_, err := p.RunAll(t.Context(), fs...)
		return err
	}
	cubes := func(m dppmc.Measure, side int) error {
		_, err := Cubes(t.Context(), m, wave, side)
		return err
	}
	sizes := []int{3}
	for want, err := range map[string]error{
		"no Sizes":      run(Plan{Measure: line}, wave),
		"no integrand":  run(Plan{Measure: line, Sizes: sizes}),
		"Repeats is 1":  run(Plan{Measure: line, Sizes: sizes, Repeats: 1}, wave),
		"has 2 axes":    run(Plan{Measure: line, Quadrature: RandomJacobi(2, 1), Sizes: sizes}, wave),
		"N = -2":        run(Plan{Measure: line, Sizes: []int{-2}}, wave),
		"is empty":      run(Plan{Sizes: sizes}, wave),
		"nil":           run(Plan{Measure: line, Sizes: sizes}, nil),
		"NaN":           run(Plan{Measure: line, Sizes: sizes}, func([]float64) float64 { return math.NaN() }),
		"order":         run(Plan{Measure: line, Sizes: sizes, ExtraOrder: -1000}, wave),
		"memory":        run(Plan{Measure: RandomJacobi(15, 1), Sizes: sizes}, wave),
		"has no axes":   cubes(nil, 2),
		"side 0":        cubes(line, 0),
		"30^20 is too ": cubes(RandomJacobi(20, 1), 30),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestCancellingStopsARun(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	plan := Plan{Measure: line, Sizes: []int{3}, Repeats: 1000, Progress: func(int, int) { cancel() }}
	if _, err := plan.Run(ctx, wave); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
