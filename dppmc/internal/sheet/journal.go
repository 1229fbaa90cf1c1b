package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/encoding"
)

// syncEvery bounds what a power cut loses, at a cost that a fast f never feels.
const syncEvery = time.Second

var errLocked = errors.New("another run is using it; wait for that one, stop it, or name another file")

// A Header says what a journal is of.
type Header struct {
	// Measure is a text that identifies the measure.
	Measure      string
	Dim, Outputs int
}

func (h Header) names() []string {
	if h.Outputs == 1 {
		return append(numbered("x", h.Dim), "value")
	}
	return append(numbered("x", h.Dim), numbered("value", h.Outputs)...)
}

// A Journal is a file of evaluations that only ever grows.
type Journal struct {
	file   *os.File
	header Header
	layout layout
	size   int64
	// torn says that the file may end inside a row.
	torn   bool
	synced time.Time
}

// Contents is a journal's whole rows, in the file's order.
type Contents struct {
	// Nodes and Values are row-major.
	Nodes, Values []float64
	// Notes are the rows that hold no evaluation, in lower case and with single spaces between their words.
	Notes []string
}

// A layout is how a journal's rows are written: as those already there are.
type layout struct {
	columns            []int // of the coordinates, then of the values
	checkColumn, width int
	noteColumn         int // −1 in version 1, which has none
	delimiter, newline string
	mark               byte
	utf16              encoding.Encoding
	rowNames           bool // each row starts with a name, for which the header has no cell
}

// OpenJournal creates or reopens a journal, and locks it until Close or the end
// of the process.
func OpenJournal(path string, h Header) (j *Journal, c Contents, err error) {
	if err := checkWidth(h.Dim + h.Outputs + 2); err != nil {
		return nil, c, journalError(path, err)
	}
	// Opening or reading a pipe or a terminal could wait for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, c, journalError(path, errors.New("it is a folder or a device, not a regular file"))
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, c, journalError(path, err)
	}
	if err := lock(file); err != nil {
		return nil, c, journalError(path, errors.Join(err, file.Close()))
	}
	j = &Journal{file: file, header: h, synced: time.Now()}
	if c, err = j.load(); err != nil {
		return nil, c, journalError(path, errors.Join(err, unlock(file), file.Close()))
	}
	return j, c, nil
}

func journalError(path string, err error) error {
	if err == nil {
		return nil
	}
	if withPath, ok := err.(*os.PathError); ok {
		err = fmt.Errorf("cannot %s it: %w", withPath.Op, withPath.Err)
	}
	return fmt.Errorf("dppmc: journal %s: %w", path, err)
}

func (j *Journal) load() (c Contents, err error) {
	header := strings.Join(append(j.header.names(), noteName, newLabel("journal", j.header.Measure).String()), ",") + "\n"
	start := make([]byte, len(header))
	n, err := j.file.ReadAt(start, 0)
	if err != nil && err != io.EOF {
		return c, err
	}
	// A new file gets its header, and one that was cut short there the rest of it.
	if n < len(header) && header[:n] == string(start[:n]) {
		if _, err := j.file.WriteString(header[n:]); err != nil {
			return c, err
		}
	}
	if _, err := j.file.Seek(0, io.SeekStart); err != nil {
		return c, err
	}
	if j.layout, c, err = readJournal(j.file, j.header); err != nil {
		return c, err
	}
	if j.size, err = j.file.Seek(0, io.SeekEnd); err != nil {
		return c, err
	}
	newline := j.layout.encode("\n")
	end := make([]byte, len(newline))
	_, err = j.file.ReadAt(end, j.size-int64(len(end)))
	j.torn = !slices.Equal(end, newline)
	return c, err
}

// Append adds a row in one write, which outlives the process however that ends.
// It is not safe for concurrent use.
func (j *Journal) Append(x, values []float64) error {
	return journalError(j.file.Name(), j.append(x, values))
}

func (j *Journal) append(x, values []float64) error {
	if len(x) != j.header.Dim || len(values) != j.header.Outputs {
		return fmt.Errorf("a row has %d coordinates and %d values; it needs %d and %d", len(x), len(values), j.header.Dim, j.header.Outputs)
	}
	return j.write(j.layout.row(slices.Concat(x, values)))
}

// noteName is that of the column of notes.
const noteName = "note"

// Note adds a row that holds only a text, of ASCII words with no delimiter. It is put in lower
// case, so that it survives a change of case. A file of version 1 goes on as version 1, and gets none.
func (j *Journal) Note(text string) error {
	l := j.layout
	if l.noteColumn < 0 {
		return nil
	}
	cells, text := make([]string, l.width), strings.ToLower(text)
	cells[l.noteColumn], cells[l.checkColumn] = text, formatCheck(text, nil)
	return journalError(j.file.Name(), j.write(l.encode(strings.Join(cells, l.delimiter)+l.newline)))
}

func (j *Journal) write(row []byte) error {
	if j.layout.rowNames {
		// R needs the names to differ.
		row = append(j.layout.encode(fmt.Sprint("at", j.size, j.layout.delimiter)), row...)
	}
	if j.torn {
		row = append(j.layout.encode(j.layout.newline), row...)
	}
	if j.layout.utf16 != nil && j.size%2 == 1 {
		// This makes half a character into one that no number or check has.
		row = append([]byte{0xff}, row...)
	}
	if j.size+int64(len(row)) > maxFileBytes {
		return errTooLarge
	}
	n, err := j.file.Write(row)
	j.size, j.torn = j.size+int64(n), err != nil
	if err == nil && time.Since(j.synced) > syncEvery {
		err, j.synced = j.sync(), time.Now()
	}
	return err
}

func (l layout) row(numbers []float64) []byte {
	cells := make([]string, l.width)
	for i, column := range l.columns {
		if cells[column] = formatNumber(numbers[i], l.mark); strings.Contains(cells[column], l.delimiter) {
			// Quotes would do, but a row torn inside them would swallow the next.
			cells[column] = formatNumber(numbers[i], '.')
		}
	}
	cells[l.checkColumn] = formatCheck("", numbers)
	return l.encode(strings.Join(cells, l.delimiter) + l.newline)
}

func (l layout) encode(ascii string) []byte {
	if l.utf16 == nil {
		return []byte(ascii)
	}
	encoded, _ := l.utf16.NewEncoder().Bytes([]byte(ascii)) // ASCII always encodes
	return encoded
}

func (j *Journal) sync() error { return unlessUnsupported(j.file.Sync()) }

func unlessUnsupported(err error) error {
	if unsupported(err) {
		return nil
	}
	return err
}

// Close saves the journal to the disk and unlocks it.
func (j *Journal) Close() error {
	return journalError(j.file.Name(), cmp.Or(j.sync(), unlock(j.file), j.file.Close()))
}
