package app

import "runtime/debug"

// Version returns the tag or commit that Go stamped on the binary, or "(devel)".
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
