package model

// Entity is a *User, an *Organization or a *Team.
type Entity interface{}

// Service is the server as a subgraph.
type Service struct{ SDL string }
