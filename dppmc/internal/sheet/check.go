package sheet

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A check is the letter k, which makes it text to a spreadsheet, a hash of the
// row, and the last bits of each number. Those undo rounding to 11 digits or
// more, so a file that was saved with 15 gives the very same result.
const (
	hashDigits = 8
	tailDigits = 5
	tailBits   = 4 * tailDigits
)

// bitsOf is the same for all NaNs, and for both zeros.
func bitsOf(v float64) uint64 {
	switch {
	case v == 0:
		return 0
	case math.IsNaN(v):
		return 0x7ff8 << 48
	}
	return math.Float64bits(v)
}

// hashOf is the digest of salt followed by the numbers.
func hashOf(salt string, numbers []float64) uint64 {
	data := append(make([]byte, 0, len(salt)+8*len(numbers)), salt...)
	for _, v := range numbers {
		data = binary.BigEndian.AppendUint64(data, bitsOf(v))
	}
	return digest(data)
}

func formatCheck(salt string, numbers []float64) string {
	check := fmt.Appendf(nil, "k%0*x", hashDigits, hashOf(salt, numbers)>>(64-4*hashDigits))
	for _, v := range numbers {
		check = fmt.Appendf(check, "%0*x", tailDigits, bitsOf(v)%(1<<tailBits))
	}
	return string(check)
}

// isCheck reports whether the cell is a whole check of that many numbers.
func isCheck(cell string, count int) bool {
	return len(cell) == 1+hashDigits+tailDigits*count && (cell[0] == 'k' || cell[0] == 'K') &&
		strings.TrimLeft(cell[1:], "0123456789abcdefABCDEF") == ""
}

// looksLikeCheck reports whether the cell is a check of any count of numbers.
func looksLikeCheck(cell string) bool {
	return isCheck(cell, max(0, len(cell)-1-hashDigits)/tailDigits)
}

// restore moves each number to the nearest float with the check's last bits, and
// reports whether they are then the numbers that the check was made from.
func restore(check, salt string, numbers []float64) bool {
	if !isCheck(check, len(numbers)) {
		return false
	}
	hash, _ := strconv.ParseUint(check[1:][:hashDigits], 16, 64)
	for i, v := range numbers {
		tail, _ := strconv.ParseUint(check[1+hashDigits+i*tailDigits:][:tailDigits], 16, 64)
		if step := int64(tail-bitsOf(v)) << (64 - tailBits) >> (64 - tailBits); step != 0 {
			numbers[i] = math.Float64frombits(bitsOf(v) + uint64(step))
		}
	}
	return hashOf(salt, numbers)>>(64-4*hashDigits) == hash
}
