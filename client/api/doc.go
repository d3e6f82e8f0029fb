// Package api has a typed function for each of the operations that backends use most. Each takes a
// *client.Client. In an input, a nil field is left out.
package api

//go:generate go run github.com/Khan/genqlient
