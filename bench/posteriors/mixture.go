package posteriors

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// normalMixture has two components, told apart by the order of their means.
func normalMixture(name string, rng *rand.Rand) Model {
	truth := []float64{-2.7, 2.9, 1, 1.2, 0.62}
	y := tabulate(150, func(int) float64 {
		k := int(drawBernoulli(rng, 1-truth[4]))
		return drawNormal(rng, truth[k], truth[2+k])
	})
	wide := distuv.Normal{Mu: 0, Sigma: 2}
	parameters := slices.Concat(
		[]parameter{normal("mu[1]", wide.Mu, wide.Sigma), above("mu[2]", 0).weighted(wide)},
		vector(2, positive("sigma").weighted(wide)),
		[]parameter{distributed("theta", distuv.Beta{Alpha: 5, Beta: 5})})
	return newModel(name, parameters, truth, func(x []float64) (sum float64) {
		first, second := math.Log(x[4])+logNormalErrors(1, 0, x[2]), math.Log1p(-x[4])+logNormalErrors(1, 0, x[3])
		for _, v := range y {
			sum += logAdd(first-square((v-x[0])/x[2])/2, second-square((v-x[1])/x[3])/2)
		}
		return sum
	})
}
