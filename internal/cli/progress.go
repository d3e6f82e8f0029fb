package cli

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

// progressBar redraws one line on a terminal. Anywhere else it adds a line every few seconds.
type progressBar struct {
	out      *os.File
	terminal bool
	shown    time.Time
}

func newProgressBar(out *os.File) *progressBar {
	return &progressBar{out: out, terminal: term.IsTerminal(int(out.Fd())), shown: time.Now()}
}

func (b *progressBar) show(done, total int) {
	const width = 30
	pause, format := 5*time.Second, "[%-*s] %3d%%\n"
	if b.terminal {
		pause, format = 100*time.Millisecond, "\r[%-*s] %3d%%"
	}
	if time.Since(b.shown) >= pause {
		b.shown = time.Now()
		_, _ = fmt.Fprintf(b.out, format, width, strings.Repeat("#", width*done/total), 100*done/total)
	}
}

func (b *progressBar) clear() {
	if b.terminal {
		_, _ = fmt.Fprint(b.out, "\r\x1b[K")
	}
}
