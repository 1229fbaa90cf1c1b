package chart

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/basis/axis"
	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

// An Oracle gives log|f|, up to a constant.
type Oracle interface {
	// Logs evaluates the points. A value that is not finite gives NaN.
	Logs(points dense.Matrix) ([]float64, error)
	// Left is how many more points may be asked for.
	Left() int
	// Failure is the error for a point that gave NaN.
	Failure(x []float64) error
}

var errSpent = errors.New("the survey's share of the budget is spent")

// A Sight is a point at which log|f| is known.
type Sight struct {
	X   []float64
	Log float64
}

// A Hill is a local maximum of f times the density.
type Hill struct {
	Sight
	// LogMass is the log of Laplace's approximation of its integral.
	LogMass float64

	frame   frame
	inverse *mat.Dense
	height  float64
}

// A Survey is what looking at f has shown.
type Survey struct {
	// Chart is nil if the axes should stay as they are.
	Chart *Chart
	Hills []Hill
	// Divergence, unless empty, says why the integral seems not to exist, and
	// Blind why the chart may miss much of it.
	Divergence, Blind string
}

type surveyor struct {
	Survey
	oracle Oracle
	base   []float64 // holds the coordinates that are not mapped
	mapped []int
	lines  []line
}

func newSurveyor(oracle Oracle, axes []axis.Axis, mapped []int, base []float64) *surveyor {
	s := &surveyor{oracle: oracle, base: base, mapped: mapped}
	for _, j := range mapped {
		s.lines = append(s.lines, newLine(axes[j]))
	}
	return s
}

func (s *surveyor) improper() bool {
	return slices.ContainsFunc(s.lines, func(l line) bool { return l.Improper() })
}

func (s *surveyor) point(t []float64) (x []float64, logDensity float64) {
	x = slices.Clone(s.base)
	for k, j := range s.mapped {
		var own float64
		x[j], own = s.lines[k].at(t[k])
		logDensity += own
	}
	return x, logDensity
}

func (s *surveyor) coordinates(x []float64) []float64 {
	t := make([]float64, len(s.mapped))
	for k, j := range s.mapped {
		t[k] = s.lines[k].coordinate(x[j])
	}
	return t
}

func (s *surveyor) logs(xs [][]float64) ([]float64, error) {
	if len(xs) > s.oracle.Left() {
		return nil, errSpent
	}
	return s.oracle.Logs(dense.View(slices.Concat(xs...), len(xs), len(s.base)))
}

// heights returns the log of |f| times the density at each t, or NaN.
func (s *surveyor) heights(ts [][]float64) ([]float64, error) {
	xs, logDensities := make([][]float64, len(ts)), make([]float64, len(ts))
	for i, t := range ts {
		xs[i], logDensities[i] = s.point(t)
	}
	heights, err := s.logs(xs)
	if err == nil {
		floats.Add(heights, logDensities)
	}
	return heights, err
}

// A spot is a point in t with its height.
type spot struct {
	t      []float64
	height float64
}

// Peak charts every axis about the highest point that can be climbed to from
// the sights, of which at least one has f ≠ 0.
func Peak(oracle Oracle, axes []axis.Axis, sights []Sight) (Survey, error) {
	all := make([]int, len(axes))
	for j := range all {
		all[j] = j
	}
	s := newSurveyor(oracle, axes, all, sights[0].X)
	var spots []spot
	for _, sight := range sights {
		t := s.coordinates(sight.X)
		if _, logDensity := s.point(t); sight.Log+logDensity > math.Inf(-1) {
			spots = append(spots, spot{t, sight.Log + logDensity})
		}
	}
	if len(spots) == 0 {
		return Survey{}, nil
	}
	slices.SortStableFunc(spots, func(a, b spot) int { return cmp.Compare(b.height, a.height) })
	first, summit, err := s.climb(spots[0])
	if err != nil || summit == noSummit && !s.improper() {
		return Survey{}, err
	}
	if summit == nearSummit || summit == foundSummit {
		s.Hills = []Hill{first}
		images, err := s.images(first)
		for _, starts := range [][]spot{images, spots} {
			if err == nil {
				err = s.seekHills(starts)
			}
		}
		if err != nil {
			return Survey{}, err
		}
	}
	if len(s.Hills) > 1 {
		return s.finish(s.cover(), first.height, true)
	}
	var covariance mat.SymDense
	covariance.SymOuterK(1, first.frame.steps)
	return s.finish(s.aligned(first.frame, &covariance), first.height, false)
}

// Ends charts the given axes, along which f is singular at an end or has a
// heavy tail, by their profiles through a point.
func Ends(oracle Oracle, axes []axis.Axis, mapped []int, through Sight) (Survey, error) {
	s := newSurveyor(oracle, axes, mapped, through.X)
	centre, widths := s.coordinates(through.X), make([]float64, len(mapped))
	for k, l := range s.lines {
		widths[k] = l.spread
	}
	_, logDensity := s.point(centre)
	return s.finish(diagonalFrame(centre, widths), through.Log+logDensity, false)
}

// finish makes the chart about a frame, whose centre has about the given height.
// With wide, the chart is at least as wide as the frame.
func (s *surveyor) finish(f frame, height float64, wide bool) (Survey, error) {
	err := s.examineEnds(f, height)
	if errors.Is(err, errSpent) {
		s.Blind, err = "the budget is too small to examine the ends of the range", nil
	}
	if err != nil || s.Divergence != "" {
		return s.Survey, err
	}
	stretches, err := s.profile(f, height, wide)
	if err == nil && s.Divergence == "" {
		s.Chart = newChart(s.mapped, s.lines, f, stretches)
	}
	return s.Survey, err
}

// aligned returns f with steps of the given covariance, in which no direction moves
// a line whose tails are lighter than its own. A heavy tail runs along its axis, and
// a slanted profile would miss it.
func (s *surveyor) aligned(f frame, covariance *mat.SymDense) frame {
	order := make([]int, len(s.lines))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.lines[a].kind, s.lines[b].kind) })
	var sorted mat.SymDense
	sorted.SubsetSym(covariance, order)
	var cholesky mat.Cholesky
	if !cholesky.Factorize(&sorted) {
		return f
	}
	steps := mat.NewDense(len(order), len(order), nil)
	for a, row := range order {
		for b, column := range order[:a+1] {
			steps.Set(row, column, cholesky.RawU().At(b, a))
		}
	}
	return frame{f.centre, steps}
}
