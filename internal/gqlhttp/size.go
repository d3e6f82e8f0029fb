package gqlhttp

import (
	"context"
	"encoding/json"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"

	"github.com/rolecall-server/rolecall/internal/fault"
)

var errAnswerTooLarge = fault.New(fault.CodeBadInput,
	"The answer is over the size limit of %d MiB. Lower `first`, or select large fields fewer times. Any mutation before this point has run.", maxAnswerBytes>>20)

// scale weighs the long values of an answer as they are resolved. The cost limit counts values, and
// can't know that one is 64 KiB of JSON which aliases and nested lists repeat.
type scale struct{ bytes atomic.Int64 }

func (s *scale) over() bool { return s.bytes.Load() > maxAnswerBytes }

// resolve is a graphql.FieldMiddleware that resolves nothing more once the answer is too large.
func (s *scale) resolve(ctx context.Context, next graphql.Resolver) (any, error) {
	if s.over() {
		return nil, errAnswerTooLarge
	}
	value, err := next(ctx)
	if n := length(value); n > shortValueBytes {
		s.bytes.Add(int64(n))
	}
	return value, err
}

func length(value any) int {
	switch v := value.(type) {
	case string:
		return len(v)
	case json.RawMessage:
		return len(v)
	case *string:
		if v != nil {
			return len(*v)
		}
	}
	return 0
}
