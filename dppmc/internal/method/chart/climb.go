package chart

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dppmc/dppmc/dppmc/internal/linalg/dense"
)

type summit int

const (
	noSummit    summit = iota // f is flat, or 0 all around
	atCliff                   // the frame has shrunk to fit, and so measures no distance to another hill
	nearSummit                // the climb was cut short
	foundSummit               // the frame is that of Laplace's approximation
)

// A climber maximises the height by Newton's method. Its differences are one
// step of the frame wide, and the frame tends to one standard deviation, so no
// scale has to be known and a kink or a little noise does no harm.
type climber struct {
	*surveyor
	frame  frame
	height float64
	best   spot
	// reserve is what the climb must leave of the oracle's points.
	reserve int
	// trail holds the height and the frame's log volume after each round.
	trail [][2]float64
}

func (c *climber) try(ts [][]float64) ([]float64, error) {
	if len(ts) > c.oracle.Left()-c.reserve {
		return nil, errSpent
	}
	heights, err := c.heights(ts)
	for i, h := range heights {
		if math.IsNaN(h) {
			heights[i] = math.Inf(-1)
		} else if h > c.best.height {
			c.best = spot{ts[i], h}
		}
	}
	return heights, err
}

// climb returns the hill above start. The first climb may start at the middle of
// the measure instead. A later one takes short steps, so as not to cross a valley.
func (s *surveyor) climb(start spot) (Hill, summit, error) {
	dim := len(start.t)
	c := &climber{surveyor: s, best: start, reserve: min(7*dim+24, max(s.oracle.Left()/2, 2*dim+16))}
	middle, widths := make([]float64, dim), make([]float64, dim)
	for k, l := range s.lines {
		// The very centre and the diagonals are where formulas fail, as 1/|x| does.
		aside := 0.02 * l.spread / math.Sqrt(float64(k)+math.Pi)
		if middle[k], widths[k] = l.middle+aside, 0.3*l.spread; l.Improper() && l.kind == wholeLine {
			widths[k] = 0.3 * max(math.Abs(start.t[k]), 1e-3)
		}
	}
	var err error
	if s.Hills == nil {
		_, err = c.try([][]float64{middle})
	}
	c.frame, c.height = diagonalFrame(c.best.t, widths), c.best.height
	if s.Hills != nil {
		c.frame.steps.Scale(0.7, s.Hills[0].frame.steps)
	}
	reached := nearSummit
	if err == nil {
		reached, err = c.ascend()
	}
	if reached != foundSummit && c.unbounded() {
		s.Blind = "f has a pole inside the range, so the integral may be divergent"
	}
	hill := Hill{frame: frame{c.best.t, c.frame.steps}, height: c.best.height}
	hill.inverse = hill.frame.inverse()
	x, logDensity := s.point(c.best.t)
	hill.Sight = Sight{x, hill.height - logDensity}
	hill.LogMass = hill.height + hill.frame.logVolume() + float64(dim)*logRootTwoPi
	return hill, reached, ignoreSpent(err)
}

func (c *climber) ascend() (summit, error) {
	const maxRounds = 30
	dim := len(c.frame.centre)
	pairs := dim * (dim - 1) / 2
	affordable := 3*pairs+8*dim <= c.oracle.Left()-c.reserve
	cliffs, sinceCrossed := 0, 2
	for round := range maxRounds {
		sides, cliff, err := c.stencil()
		if err != nil {
			return nearSummit, err
		}
		if cliff {
			cliffs++
		}
		if round == 0 && (sides == nil || c.flat(sides)) {
			return noSummit, nil
		}
		if sides == nil || cliffs == 4 {
			return atCliff, nil
		}
		gradient, curvature := make([]float64, dim), mat.NewSymDense(dim, nil)
		for k := range dim {
			gradient[k] = (sides[2*k+1] - sides[2*k]) / 2
			curvature.SetSym(k, k, 2*c.height-sides[2*k]-sides[2*k+1])
		}
		// Mixed differences are dear, so they are taken now and then, and at the top.
		step, _, steady := newton(gradient, curvature, c.Hills != nil)
		near := func() bool { return dense.Dot(gradient, step) < 0.5+0.05*float64(dim) }
		crossed := affordable && (sinceCrossed >= 2 || steady && near()) && pairs <= c.oracle.Left()-c.reserve
		if sinceCrossed++; crossed {
			if err := c.cross(curvature, sides, steady && near()); err != nil {
				return nearSummit, err
			}
			sinceCrossed = 0
		}
		step, turn, steady := newton(gradient, curvature, c.Hills != nil)
		moved, err := c.advance(step, steady, near())
		if c.Hills != nil {
			if _, distance := c.nearestHill(c.best.t); distance < sameHill {
				return nearSummit, err
			}
		}
		var steps mat.Dense
		steps.Mul(c.frame.steps, turn)
		if !(mat.Norm(&steps, 1) < 1e150) {
			return nearSummit, err
		}
		c.frame, c.height = frame{c.best.t, &steps}, c.best.height
		if c.trail = append(c.trail, [2]float64{c.height, c.frame.logVolume()}); err != nil {
			return nearSummit, err
		}
		if steady && (near() || !moved) && (crossed || !affordable) {
			if cusp, err := c.cusp(); !cusp {
				return foundSummit, err
			}
		}
	}
	return nearSummit, nil
}

// cusp reports whether a top that is round at the frame's scale is hollow from closer
// by, as next to a pole, and then narrows the frame. It looks only in few dimensions.
func (c *climber) cusp() (bool, error) {
	const zoom = 16
	dim := len(c.frame.centre)
	var ts [][]float64
	for k := 0; k < dim && dim <= 3; k++ {
		ts = append(ts, c.frame.along(k, -1.0/zoom), c.frame.along(k, 1.0/zoom))
	}
	if ts == nil {
		return false, nil
	}
	heights, err := c.try(ts)
	for k := 0; err == nil && k < dim; k++ {
		if zoom*zoom*(heights[2*k]+heights[2*k+1]-2*c.height) > 0.25 {
			c.frame.steps.Scale(1.0/zoom, c.frame.steps)
			c.frame.centre, c.height = c.best.t, c.best.height
			return true, nil
		}
	}
	return false, err
}

// unbounded reports whether the height rose about as fast as the frame shrank, over
// its last fiftyfold shrinking.
func (c *climber) unbounded() bool {
	for _, earlier := range slices.Backward(c.trail) {
		if shrunk := earlier[1] - c.trail[len(c.trail)-1][1]; shrunk > 4 {
			rise := c.best.height - earlier[0]
			return rise > 0.5*shrunk && rise < 3*shrunk
		}
	}
	return false
}

// advance tries multiples of the step, and reports whether any gained.
func (c *climber) advance(step []float64, steady, near bool) (bool, error) {
	tries := [][]float64{{0.35, 1, 2.5}, {0.1, 0.03, 0.005}}
	if near {
		tries = [][]float64{{1}}
	} else if steady {
		tries[0] = []float64{1, 1.6}
	}
	if c.Hills != nil && !near {
		_, distance := c.nearestHill(c.frame.centre)
		longest := max(4, distance/3) / floats.Norm(step, 2)
		tries[0] = []float64{0.4 * min(1, longest), min(1, longest), longest}
		if longest <= 1 {
			tries[0] = tries[0][:2]
		}
	}
	for _, lengths := range tries {
		var ts [][]float64
		for _, length := range lengths {
			if t := c.frame.at(floats.ScaleTo(make([]float64, len(step)), length, step)); floats.Norm(t, 1) < 1e200 {
				ts = append(ts, t)
			}
		}
		if ts == nil {
			continue
		}
		if heights, err := c.try(ts); err != nil || floats.Max(heights) > c.height {
			return err == nil, err
		}
	}
	return c.best.height > c.height, nil
}
