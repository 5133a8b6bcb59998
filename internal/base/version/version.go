// Package version says which release this is.
package version

// Number is the release of the runner and of its built-in plugins.
const Number = "0.2.0"
