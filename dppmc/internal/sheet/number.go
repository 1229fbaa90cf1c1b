package sheet

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	errNotNumber = errors.New("is not a number")
	errAmbiguous = errors.New("may have a decimal mark or a thousands separator; write it as the coordinates are written")

	respell = strings.NewReplacer("−", "-", "D", "e", "d", "e", "\u00a0", " ", "\u202f", " ", "’", " ", "'", " ")
	// Fortran drops the letter from an exponent of three digits.
	bareExponent = regexp.MustCompile(`^([+-]?\d*\.\d+)([+-]\d{3})$`)
	oneGroup     = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped      = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(?:(,)\d{3}(?:,\d{3})*(?:\.\d*)?|(\.)\d{3}(?:\.\d{3})*(?:,\d*)?|( )\d{3}(?: \d{3})*(?:[.,]\d*)?)$`)
)

// parseNumber reads a number as programs and spreadsheets write them. mark is
// the file's decimal mark, which settles only what 1,234 and 1.234 mean.
func parseNumber(cell string, mark byte) (float64, error) {
	if n := len(cell); n > 4 && cell[n-4] != mark && oneGroup.MatchString(cell) {
		return 0, errAmbiguous
	}
	if v, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64); err == nil {
		return v, nil
	}
	if respelt := respell.Replace(cell); respelt != cell {
		return parseNumber(respelt, mark)
	}
	if match := grouped.FindStringSubmatch(cell); match != nil {
		cell = strings.ReplaceAll(cell, match[1]+match[2]+match[3], "")
	}
	cell = bareExponent.ReplaceAllString(strings.Replace(cell, ",", ".", 1), "${1}e$2")
	v, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return 0, errNotNumber
	}
	return v, nil
}

func isNumber(cell string) bool {
	_, err := parseNumber(cell, '.')
	return err != errNotNumber
}

// isMissing reports whether a cell is what people, R, C or a spreadsheet write for no value.
func isMissing(cell string) bool {
	return slices.Contains([]string{"", "na", "n/a", "#n/a", "-nan"}, strings.ToLower(cell))
}

// formatNumber gives the fewest digits that read back as v.
func formatNumber(v float64, mark byte) string {
	text := strings.TrimPrefix(strconv.FormatFloat(v, 'g', -1, 64), "+")
	return strings.Replace(text, ".", string(mark), 1)
}
