// Package permission has the codes of Rolecall and its built-in blueprints. To get your own blueprints'
// codes too, write a package like it with `rolecall codegen go`.
package permission
