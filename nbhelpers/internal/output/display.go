// Package output sends results to the notebook, or to files that are never left
// half written.
package output

import (
	"fmt"
	"html"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
)

// Display sends one output to the notebook. It waits until the kernel has it,
// because whatever is in flight when the program exits is lost.
func Display(data *protocol.DisplayData) error {
	gonbui.SendData(data)
	gonbui.Sync()
	return gonbui.Error()
}

// HTML is markup with a plain-text form for viewers that show no HTML.
func HTML(markup, plain string) *protocol.DisplayData {
	return &protocol.DisplayData{Data: map[protocol.MIMEType]any{
		protocol.MIMETextHTML:  markup,
		protocol.MIMETextPlain: plain,
	}}
}

// ShowText shows markup in a notebook and prints plain anywhere else.
func ShowText(markup, plain string) error {
	if !gonbui.IsNotebook {
		_, err := fmt.Println(plain)
		return err
	}
	return Display(HTML(markup, plain))
}

// Delimiters in elements of their own do not pair up, so MathJax leaves them.
var mathDelimiters = strings.NewReplacer("$", "<span>$</span>", `\`, `<span>\</span>`)

// Escape returns HTML that shows text as it is.
func Escape(text string) string {
	return mathDelimiters.Replace(html.EscapeString(text))
}
