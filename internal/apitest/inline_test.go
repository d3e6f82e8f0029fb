package apitest

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

var quotedKey = regexp.MustCompile(`"(\w+)":`)

// inline writes each argument, as a GraphQL value, in place of a %v. A request then reads as one line.
func inline(format string, args ...any) string {
	values := make([]any, len(args))
	for i, arg := range args {
		text, err := json.Marshal(arg)
		if err != nil {
			panic(err)
		}
		values[i] = quotedKey.ReplaceAll(text, []byte("$1:"))
	}
	return fmt.Sprintf(strings.ReplaceAll(format, "%v", "%s"), values...)
}
