package nbhelpers

import (
	"fmt"
	"html"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
)

// display sends one output to the notebook. It waits until the kernel has it,
// because whatever is in flight when the program exits is lost.
func display(data *protocol.DisplayData) error {
	gonbui.SendData(data)
	gonbui.Sync()
	return gonbui.Error()
}

// htmlOutput is markup with a plain-text form for viewers that show no HTML.
func htmlOutput(markup, plain string) *protocol.DisplayData {
	return &protocol.DisplayData{Data: map[protocol.MIMEType]any{
		protocol.MIMETextHTML:  markup,
		protocol.MIMETextPlain: plain,
	}}
}

// showText shows markup in a notebook and prints plain anywhere else.
func showText(markup, plain string) error {
	if !gonbui.IsNotebook {
		_, err := fmt.Println(plain)
		return err
	}
	return display(htmlOutput(markup, plain))
}

// Delimiters in elements of their own do not pair up, so MathJax leaves them.
var mathDelimiters = strings.NewReplacer("$", "<span>$</span>", `\`, `<span>\</span>`)

// escape returns HTML that shows text as it is.
func escape(text string) string {
	return mathDelimiters.Replace(html.EscapeString(text))
}
