package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"
)

// Create writes a file that must not exist yet.
func Create(path string, content []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// CreateNumbered writes stem+extension, or else the first free name among
// stem-2+extension, stem-3+extension and so on. It returns the absolute path.
func CreateNumbered(stem, extension string, content []byte) (string, error) {
	path := stem + extension
	for n := 2; ; n++ {
		switch err := Create(path, content); {
		case err == nil:
			return filepath.Abs(path)
		case !errors.Is(err, fs.ErrExist):
			return "", err
		}
		path = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
}

// Replace puts a complete new file in place of path.
func Replace(path string, content []byte) error {
	draft, err := CreateNumbered(path, ".tmp", content)
	if err != nil {
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	return nil
}

// FileStem turns a title into a short file name of letters, digits and hyphens.
func FileStem(title string) string {
	words := strings.FieldsFunc(strings.ToLower(title), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	if len(words) == 0 {
		return "figure"
	}
	stem := []rune(strings.Join(words, "-"))
	return strings.TrimRight(string(stem[:min(len(stem), 48)]), "-")
}
