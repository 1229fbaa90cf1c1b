package law

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"

	"github.com/dppmc/dppmc/dppmc/internal/basis/orthopoly"
	"github.com/dppmc/dppmc/dppmc/internal/basis/piecewise"
	"github.com/dppmc/dppmc/dppmc/internal/resource/team"
)

// maxOwn keeps a table of polynomials to a few seconds and about 100 MB.
const maxOwn = 4096

// Functions are a law's first orthonormal functions.
type Functions struct {
	Eval  func(dst []float64, x float64) (exp int)
	Draw  func(k int, rng *rand.Rand) float64
	Gauss func(t *team.Team, order int) (nodes, weights []float64, err error)
	// Family is set if they are classical polynomials.
	Family *orthopoly.Family
}

// Functions returns n functions.
func (l *Law) Functions(n int) (f Functions, err error) {
	switch {
	case l.classical != nil:
		f = OfFamily(l.classical(n))
	// φ_k² has its mass within 2√k, and less than rounding is left 6 further out.
	case 2*math.Sqrt(float64(n-1))+6 <= l.Reach():
		f = OfFamily(orthopoly.Hermite(0, 1, n).Through(l.FromNormal, l.ToNormal))
	default:
		if f, err = l.ownFunctions(n); err != nil {
			return Functions{}, err
		}
	}
	draw := f.Draw
	f.Draw = func(k int, rng *rand.Rand) float64 {
		if k == 0 {
			return l.Quantile(rng.Float64())
		}
		return draw(k, rng)
	}
	return f, nil
}

// OfFamily returns the functions of a classical family.
func OfFamily(f *orthopoly.Family) Functions {
	return Functions{Eval: f.Eval, Draw: f.Draw, Family: f, Gauss: func(t *team.Team, order int) (nodes, weights []float64, err error) {
		nodes, weights = f.Gauss(t, order)
		return nodes, weights, nil
	}}
}

// ownPolynomials keeps the polynomials of a table, in sets of a power of two so
// that their last bits do not depend on what was asked before.
type ownPolynomials struct {
	toX, toS func(float64) float64
	mutex    sync.Mutex
	table    *piecewise.Table
	sets     map[int]*orthopoly.Tabulated
}

func (l *Law) ownFunctions(n int) (Functions, error) {
	set, err := l.ownSet(n)
	return Functions{
		Eval: func(dst []float64, x float64) int { return set.Eval(dst, l.own.toS(x)) },
		Draw: func(k int, rng *rand.Rand) float64 { return l.own.toX(set.Draw(k, rng)) },
		Gauss: func(t *team.Team, order int) (nodes, weights []float64, err error) {
			set, err := l.ownSet(order)
			if err != nil {
				return nil, nil, err
			}
			nodes, weights = set.Gauss(t, order)
			for i, s := range nodes {
				nodes[i] = l.own.toX(s)
			}
			return nodes, weights, nil
		},
	}, err
}

func (l *Law) ownSet(n int) (set *orthopoly.Tabulated, err error) {
	if n > maxOwn {
		return nil, fmt.Errorf("it has at most %d functions, and %d are needed", maxOwn, n)
	}
	own, size := &l.own, 1<<bits.Len(uint(n-1)|7)
	own.mutex.Lock()
	defer own.mutex.Unlock()
	if own.table == nil {
		// Hermite polynomials of this degree live beyond the last float. Those of the
		// normal law cut off there stay inside, and are the same in low degree.
		cut := piecewise.Density{Log: logNormal, Edges: []float64{-l.reach[0], 0, l.reach[1]}}
		if own.table, err = piecewise.Fit(cut); err != nil {
			return nil, err
		}
	}
	set, known := own.sets[size]
	if !known {
		if own.sets == nil {
			own.sets = map[int]*orthopoly.Tabulated{}
		}
		set = orthopoly.Tabulate(own.table, size)
		own.sets[size] = set
	}
	if set == nil {
		return nil, fmt.Errorf("%d functions are needed, and rounding spoils so many: its mass is in narrow clumps", n)
	}
	return set, nil
}

func logNormal(z float64) float64 { return -z*z/2 - math.Log(2*math.Pi)/2 }
