// Package binarytest holds the tests that run the built binary as real processes: its commands, and
// its promises under replicas, outages, crashes and oversized requests.
//
// The binary is built once per run. To test another build, set TEST_BINARY to its path.
package binarytest
