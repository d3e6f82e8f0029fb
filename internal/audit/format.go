package audit

import (
	"bufio"
	"encoding/json"
	"io"
	"strconv"

	"github.com/google/uuid"

	"github.com/rolecall-server/rolecall/internal/fault"
	"github.com/rolecall-server/rolecall/internal/sheet"
)

// Format is how an export is written.
type Format string

// The formats.
const (
	CSV       Format = "csv"
	JSONLines Format = "jsonl"
)

// timeLayout has a fixed width, so that times sort as text.
const timeLayout = "2006-01-02T15:04:05.000000Z07:00"

// line is an exported event. Both formats use the same names.
type line struct {
	Chain     string          `json:"chain"`
	Seq       int64           `json:"seq"`
	ID        uuid.UUID       `json:"id"`
	Time      string          `json:"time"`
	Action    string          `json:"action"`
	ActorID   *uuid.UUID      `json:"actorId"`
	ActorName string          `json:"actorName"`
	TeamID    *uuid.UUID      `json:"teamId"`
	TargetID  *uuid.UUID      `json:"targetId"`
	Details   json.RawMessage `json:"details"`
	RequestID string          `json:"requestId"`
	Hash      string          `json:"hash"`
}

var columns = []string{"chain", "seq", "id", "time", "action", "actorId", "actorName", "teamId", "targetId", "details", "requestId", "hash"}

func (l line) cells() []string {
	return []string{
		l.Chain, strconv.FormatInt(l.Seq, 10), l.ID.String(), l.Time, l.Action, text(l.ActorID), l.ActorName,
		text(l.TeamID), text(l.TargetID), string(l.Details), l.RequestID, l.Hash,
	}
}

type encoder struct {
	write func(line) error
	flush func() error
}

func (f Format) open(w io.Writer) (encoder, error) {
	switch f {
	case CSV:
		out := sheet.NewWriter(w)
		return encoder{func(l line) error { return out.Write(l.cells()...) }, out.Flush}, out.Write(columns...)
	case JSONLines:
		buffer := bufio.NewWriter(w)
		out := json.NewEncoder(buffer)
		return encoder{func(l line) error { return out.Encode(l) }, buffer.Flush}, nil
	}
	return encoder{}, fault.BadInput("format", "%.60q is not a format. Use %s or %s.", f, CSV, JSONLines)
}
