// Package correlation reads, checks and factors the option correlation.
package correlation

import (
	"encoding/json"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/riskpipe/riskpipe/core/sdk"
)

const (
	// rounding is how far a correlation or an eigenvalue may be off for being written in decimals.
	rounding = 1e-10
	// An eigenvalue below noise, per row, is zero. Its root would be large enough to part perfect twins.
	noise = 1e-13
)

// Matrix is a list of rows, or one number for every pair.
type Matrix struct {
	common float64
	rows   [][]float64
}

// Common returns the matrix with one correlation for every pair.
func Common(value float64) Matrix { return Matrix{common: value} }

// JSONSchema allows both forms.
func (Matrix) JSONSchema() string {
	return `{"anyOf": [{"type": "number"}, ` +
		`{"type": "array", "minItems": 1, "items": {"type": "array", "items": {"type": "number"}}}]}`
}

// UnmarshalJSON reads either.
func (c *Matrix) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, &c.common) == nil {
		return nil
	}
	return json.Unmarshal(data, &c.rows)
}

func (c Matrix) at(i, j int) float64 {
	switch {
	case c.rows != nil:
		return c.rows[i][j]
	case i == j:
		return 1
	}
	return c.common
}

func (c Matrix) matrix(noun string, names []string) (*mat.SymDense, error) {
	n := len(names)
	for _, row := range c.rows {
		if len(row) != n || len(c.rows) != n {
			return nil, sdk.BadOption("correlation",
				"the correlation matrix must have %d rows of %d numbers, one for each %s", n, n, noun)
		}
	}

	matrix := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			if err := c.checkPair(i, j, names); err != nil {
				return nil, err
			}
			matrix.SetSym(i, j, c.at(i, j))
		}
	}
	return matrix, nil
}

func (c Matrix) checkPair(i, j int, names []string) error {
	value, mirrored := c.at(i, j), c.at(j, i)
	switch {
	case i == j && math.Abs(value-1) > rounding:
		return sdk.BadOption("correlation", "the correlation of %s with itself is %g; the diagonal must be 1",
			names[i], value)
	case math.Abs(value-mirrored) > rounding:
		return sdk.BadOption("correlation", "the correlation matrix is not symmetric: it has %g and %g for %s and %s",
			mirrored, value, names[j], names[i])
	case math.Abs(value) > 1+rounding:
		return sdk.BadOption("correlation", "the correlation of %s and %s is %g, "+
			"so the matrix is not positive semi-definite; it must be from -1 to 1", names[j], names[i], value)
	}
	return nil
}

// Factor returns F with FFᵀ equal to the matrix, by row. Unlike a Cholesky factor, one from
// the eigenvectors exists for perfectly correlated rows too. noun is what each of names is.
func (c Matrix) Factor(noun string, names []string) ([][]float64, error) {
	matrix, err := c.matrix(noun, names)
	if err != nil {
		return nil, err
	}

	var eigen mat.EigenSym
	if !eigen.Factorize(matrix, true) {
		return nil, errors.New("the correlation matrix could not be factored")
	}

	values := eigen.Values(nil) // ascending
	if values[0] < -rounding*float64(len(names)) {
		return nil, sdk.BadOption("correlation", "the correlation matrix is not positive semi-definite "+
			"(its smallest eigenvalue is %.3g), so nothing can have it; make the correlations consistent",
			values[0])
	}

	var vectors mat.Dense
	eigen.VectorsTo(&vectors)

	factor := make([][]float64, len(names))
	for i := range factor {
		factor[i] = make([]float64, len(names))
		for k, value := range values {
			if value > noise*float64(len(names)) {
				factor[i][k] = vectors.At(i, k) * math.Sqrt(value)
			}
		}
	}
	return factor, nil
}
