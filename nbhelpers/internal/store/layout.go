package store

import (
	"fmt"
	"path"
	"reflect"
	"regexp"
	"strings"

	"github.com/dppmc/dppmc/dppmc"
)

// typeLayout spells out a type down to its fields, so that a value is never read
// into a type that has changed since it was kept.
func typeLayout(t reflect.Type) string {
	s := speller{seen: map[reflect.Type]bool{}}
	s.spell(t)
	return s.text.String()
}

// A fieldID is a struct type and the index of one of its fields.
type fieldID struct {
	of    reflect.Type
	index int
}

// matches reports whether a value kept under a layout can be read as a t, and adds to gained
// the fields that it lacks. A kernel may outlive an update of the clone, in which this module's
// types have moved or gained fields. A user's type may not: zero need not suit its new field.
func matches(kept string, t reflect.Type, gained map[fieldID]bool) bool {
	s := speller{seen: map[reflect.Type]bool{}, kept: formerly(kept), gained: gained}
	s.spell(t)
	return formerly(s.text.String()) == s.kept
}

var (
	movedFromRoot = regexp.MustCompile(`\b(measure|integrate)\.`)
	module        = path.Dir(reflect.TypeFor[dppmc.Ensemble]().PkgPath()) + "/"
)

// formerly spells types as they were when dppmc itself defined them.
func formerly(spelling string) string { return movedFromRoot.ReplaceAllString(spelling, "dppmc.") }

// A speller writes a layout. If gained is not nil, it leaves out the fields of this
// module's types that kept does not have, and lists them there.
type speller struct {
	text   strings.Builder
	seen   map[reflect.Type]bool
	kept   string
	gained map[fieldID]bool
}

func (s *speller) spell(t reflect.Type) {
	plain := isNumber(t) || t.Kind() == reflect.String
	if plain || s.seen[t] || hasOwnForm(t) {
		if s.text.WriteString(t.String()); plain && t.PkgPath() != "" {
			fmt.Fprintf(&s.text, " (%v)", t.Kind())
		}
		return
	}
	s.seen[t] = true
	switch t.Kind() {
	case reflect.Pointer:
		s.spellAfter("*", t.Elem())
	case reflect.Slice:
		s.spellAfter("[]", t.Elem())
	case reflect.Array:
		s.spellAfter(fmt.Sprintf("[%d]", t.Len()), t.Elem())
	case reflect.Map:
		s.spellAfter("map[", t.Key())
		s.spellAfter("]", t.Elem())
	case reflect.Struct:
		s.spellStruct(t)
	default:
		s.text.WriteString(t.String())
	}
}

func (s *speller) spellAfter(prefix string, t reflect.Type) {
	s.text.WriteString(prefix)
	s.spell(t)
}

func (s *speller) spellStruct(t reflect.Type) {
	s.text.WriteString(t.String() + "{")
	mayGain, separator := s.gained != nil && strings.HasPrefix(t.PkgPath(), module), ""
	for i := range t.NumField() {
		name := separator + t.Field(i).Name + " "
		if mayGain && !strings.HasPrefix(s.kept, formerly(s.text.String())+name) {
			s.gained[fieldID{t, i}] = true
			continue
		}
		s.spellAfter(name, t.Field(i).Type)
		separator = "; "
	}
	s.text.WriteString("}")
}
