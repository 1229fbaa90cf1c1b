// Package sheet reads and writes the CSV format that journals and design files
// share. docs/files.md specifies it.
//
// The first row names the columns, so that any CSV reader takes the file. The
// name of one column, the label, says what the file is, and that column's cells
// are checks on their rows.
package sheet

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

const (
	// Version 2 of a journal adds a column of notes. A design file is at version 1.
	journalVersion, designVersion = 2, 1

	maxFileBytes = 1 << 30
	maxRowBytes  = 1 << 20
	// maxColumns is what spreadsheets hold, and keeps a row under maxRowBytes.
	maxColumns = 1 << 14
	// maxTitleRows is how far down the header may be.
	maxTitleRows = 100
	// maxQuoted is the most characters of a user's text that we repeat.
	maxQuoted = 200
)

// keepDigits is advice for spreadsheets. A fixed number of decimals would lose small numbers.
const keepDigits = "the scientific format with 14 decimals keeps them"

var errTooLarge = fmt.Errorf("the file is over the limit of %d GiB", maxFileBytes>>30)

// A label says what a file holds.
type label struct {
	kind    string // "journal" or "design"
	version int
	measure uint64 // the digest of the measure's text
	// A design has a number of nodes, and a digest that tells it from others.
	nodes  int
	design uint64
	text   string // the measure, for people only; empty if R has rewritten its punctuation
}

// labelPattern matches the key of a label. Later versions keep its start.
var labelPattern = regexp.MustCompile(`^dppmc(journal|design)v(\d{1,4})id([0-9a-f]{16})(?:([0-9a-f]{16})with(\d{1,9})nodes)?`)

func (l label) String() string {
	id := fmt.Sprintf("%016x", l.measure)
	if l.kind == "design" {
		id += fmt.Sprintf("-%016x with %d nodes", l.design, l.nodes)
	}
	return fmt.Sprintf("dppmc %s v%d id %s for %s", l.kind, l.version, id, l.text)
}

func newLabel(kind, measure string) label {
	version := designVersion
	if kind == "journal" {
		version = journalVersion
	}
	return label{kind: kind, version: version, measure: digest([]byte(measure)), text: inert(measure)}
}

func parseLabel(cell string) (l label, ok bool) {
	match := labelPattern.FindStringSubmatch(key(cell))
	if match == nil {
		return l, false
	}
	// The pattern lets only numbers through, or nothing, which stands for 0.
	l.kind = match[1]
	l.version, _ = strconv.Atoi(match[2])
	l.measure, _ = strconv.ParseUint(match[3], 16, 64)
	l.design, _ = strconv.ParseUint(match[4], 16, 64)
	l.nodes, _ = strconv.Atoi(match[5])
	_, text, _ := strings.Cut(cell, " for ")
	l.text = inert(text)
	return l, true
}

// inert drops whatever could end a cell in any dialect, so that no part of the
// text can start one, where a spreadsheet would take it for a formula.
func inert(text string) string {
	words := strings.FieldsFunc(text, func(r rune) bool {
		return r == ' ' || r == '"' || !unicode.IsPrint(r) || strings.ContainsRune(delimiters, r)
	})
	for i, word := range words {
		// Some importers split at spaces too.
		if strings.ContainsRune("=+@", rune(word[0])) || word[0] == '-' && !isNumber(strings.TrimRight(word, ")]}")) {
			words[i] = "'" + word
		}
	}
	return clip(strings.Join(words, " "))
}

func clip(text string) string {
	count := 0
	for at := range text {
		if count++; count > maxQuoted {
			return text[:at] + "..."
		}
	}
	return text
}

// key reduces a name to what survives people and their programs: its ASCII
// letters and digits, in lower case.
func key(name string) string {
	return strings.Map(func(r rune) rune {
		if r >= unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// numbered returns prefix0, prefix1 and so on.
func numbered(prefix string, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i)
	}
	return names
}

func checkWidth(columns int) error {
	if columns > maxColumns {
		return fmt.Errorf("the file would have %d columns, over the limit of %d", columns, maxColumns)
	}
	return nil
}

func digest(data []byte) uint64 {
	sum := sha256.Sum256(data)
	return binary.BigEndian.Uint64(sum[:])
}
