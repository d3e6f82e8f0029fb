// Package apitest holds the tests that drive the whole app through its API, a file per subject.
// They are one package so that the server is linked once. Package apptest has their fixtures.
package apitest
