package verdict

import (
	"math"
	"slices"
)

// sortedSizes returns the departures from the median, the largest first and none quite 0.
func sortedSizes(values []float64) []float64 {
	sizes := slices.Sorted(slices.Values(values))
	median := sizes[len(sizes)/2]
	for i, v := range sizes {
		sizes[i] = math.Abs(v-median) + 1e-300
	}
	slices.Sort(sizes)
	slices.Reverse(sizes)
	return sizes
}

// tailIndex estimates k, where the jth largest departure from the median is about
// j^−k. Taking a median of slopes leaves out the one cliff that an indicator has.
func tailIndex(values []float64) float64 {
	if len(values) < MinForTail {
		return 0
	}
	sizes := sortedSizes(values)
	// Slopes of the sizes are too steep if an offset has been taken off, and slopes
	// of their gaps, which no offset changes, are noisy, so they get some slack.
	var slopes, gapSlopes []float64
	for j := 2; j <= 16; j *= 2 {
		slopes = append(slopes, math.Log2(sizes[j-1]/sizes[2*j-1]))
		gapSlopes = append(gapSlopes, math.Log2((sizes[j-1]-sizes[2*j-1]+1e-300)/(sizes[2*j-1]-sizes[4*j-1]+1e-300)))
	}
	slices.Sort(slopes)
	slices.Sort(gapSlopes)
	return max(0, min(slopes[1]+slopes[2], gapSlopes[1]+gapSlopes[2]+0.4)/2)
}
