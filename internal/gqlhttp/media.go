package gqlhttp

import (
	"net/http"
	"strconv"
	"strings"
)

// mediaType is the type of an answer.
type mediaType int

const (
	plainJSON mediaType = iota
	graphQLResponse
)

// Header values shared by all answers. Each is full, so an append copies it.
var (
	noStore      = []string{"no-store"}
	contentTypes = [...][]string{
		plainJSON:       {"application/json; charset=utf-8"},
		graphQLResponse: {"application/graphql-response+json; charset=utf-8"},
	}
)

// negotiate picks the acceptable type of highest quality, the earliest among equals.
func negotiate(accept []string) (mediaType, *refusal) {
	if firstValue(accept) == "" {
		return plainJSON, nil
	}
	best, bestQuality := plainJSON, 0.0
	for _, line := range accept {
		for item := range strings.SplitSeq(line, ",") {
			name, parameters, _ := strings.Cut(item, ";")
			media, ok := offered(name)
			if q := quality(parameters); ok && q > bestQuality {
				best, bestQuality = media, q
			}
		}
	}
	if bestQuality == 0 {
		return plainJSON, malformed("The Accept header allows no type that is served. Accept application/graphql-response+json or application/json.").
			withStatus(http.StatusNotAcceptable)
	}
	return best, nil
}

func offered(name string) (mediaType, bool) {
	switch strings.ToLower(strings.TrimSpace(name)) {
	case "application/graphql-response+json":
		return graphQLResponse, true
	case "application/json", "application/*", "*/*":
		return plainJSON, true
	}
	return plainJSON, false
}

func quality(parameters string) float64 {
	for parameter := range strings.SplitSeq(parameters, ";") {
		if text, ok := strings.CutPrefix(strings.TrimSpace(parameter), "q="); ok {
			if q, err := strconv.ParseFloat(text, 64); err == nil {
				return q
			}
		}
	}
	return 1
}
