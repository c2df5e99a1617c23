package tests

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/concurrent-c/backplane/internal/crt"
)

// bounds gives the error allowed to each function that is not exact, in units in the last
// place. docs/library.md has the same table.
var bounds = map[float64]string{
	3:  "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp exp2 exp10 pow10 expm1 log log2 log10 log1p pow cbrt hypot erf",
	10: "erfc lgamma lgamma_r gamma tgamma",
	16: "j0 j1 jn y0 y1 yn",
}

// An encoding is a floating-point number's bits in hexadecimal. Its length tells its type.
type encoding string

// value returns the number and the exponent of its last place. It is nil if not finite.
func (e encoding) value() (x *big.Float, lastPlace int) {
	fraction := e.fractionBits()
	bias := 1<<(4*len(e)-fraction-2) - 1
	bits, _ := new(big.Int).SetString(string(e), 16)
	top, significand := new(big.Int).DivMod(bits, new(big.Int).Lsh(big.NewInt(1), uint(fraction)), new(big.Int))
	exponent := int(top.Int64()) & (2*bias + 1)
	if exponent == 2*bias+1 {
		return nil, 0
	}
	significand.SetBit(significand, fraction, uint(min(exponent, 1)))
	lastPlace = max(exponent, 1) - bias - fraction
	x = new(big.Float).SetInt(significand)
	if e[0] >= '8' {
		x.Neg(x)
	}
	return x.SetMantExp(x, lastPlace), lastPlace
}

func (e encoding) fractionBits() int { return map[int]int{8: 23, 16: 52, 32: 112}[len(e)] }

// family returns a function's name without the suffix of its type.
func (c libraryCall) family() string {
	x, _, _ := strings.Cut(c.arguments, " ")
	name, reentrant := strings.CutSuffix(c.function, "_r")
	name = strings.TrimSuffix(name, map[int]string{8: "f", 32: "l"}[len(x)])
	if reentrant {
		return name + "_r"
	}
	return name
}

// scale returns the size of the terms that cancel where a function crosses zero, or else 0.
// If the result is smaller than that, the bound is in the last place of the terms.
func (c libraryCall) scale() float64 {
	argument, _, _ := strings.Cut(c.arguments, " ")
	exact, _ := encoding(argument).value()
	if exact == nil {
		return 0
	}
	x, _ := exact.Float64()
	switch c.family() {
	case "lgamma", "lgamma_r", "gamma":
		if x < -0.5 && x > -200 {
			terms, _ := math.Lgamma(1 - x)
			return max(terms, 1)
		}
	case "j0", "j1", "jn", "y0", "y1", "yn":
		if math.Abs(x) > 0.5 {
			return 1
		}
	}
	return 0
}

// ulps returns the error of a call. It is infinite if anything but a finite result's last places differs.
func (c libraryCall) ulps() float64 {
	got, gotRest, _ := strings.Cut(c.got, " ")
	want, wantRest, _ := strings.Cut(c.want, " ")
	x, _ := encoding(got).value()
	y, lastPlace := encoding(want).value()
	if gotRest != wantRest || x == nil || y == nil || x.Sign() == 0 && y.Sign() == 0 && c.scale() == 0 {
		return math.Inf(1)
	}
	if scale := c.scale(); scale != 0 {
		lastPlace = max(lastPlace, math.Ilogb(scale)-encoding(want).fractionBits())
	}
	ulps, _ := x.SetMantExp(x.Sub(x, y), -lastPlace).Float64()
	return math.Abs(ulps)
}

func testMath(t *testing.T) {
	t.Parallel()
	bound := map[string]float64{}
	for ulps, families := range bounds {
		for _, family := range words(families) {
			bound[family] = ulps
		}
	}
	calls := runOnBoth(t, "math")
	worst := map[string]float64{}
	reportWrong(t, calls, func(c libraryCall) bool {
		if bound[c.family()] == 0 {
			return false
		}
		ulps := c.ulps()
		worst[c.function] = max(worst[c.function], ulps)
		return ulps <= bound[c.family()]
	})
	var summary strings.Builder
	for _, function := range slices.Sorted(maps.Keys(worst)) {
		fmt.Fprintf(&summary, " %s %.3g,", function, worst[function])
	}
	t.Log("the greatest errors:", summary.String())

	tested := map[string]bool{}
	for _, c := range calls {
		tested[c.function] = true
	}
	for _, function := range declaredInMath(t) {
		if !tested[function] {
			t.Errorf("<math.h> declares %s, which is not tested", function)
		}
	}
}

// declaredInMath returns the functions that the board's <math.h> offers to programs.
func declaredInMath(t *testing.T) []string {
	dir := folder(t, "header.c", "#define _GNU_SOURCE\n#include <math.h>\n")
	kit, err := crt.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	compile := exec.Command(kit.Compiler, append(kit.CompileFlags(), words("-fsyntax-only -aux-info declared header.c")...)...)
	compile.Dir = dir
	finish(t, compile).expect(0, "")
	var functions []string
	for _, match := range regexp.MustCompile(`(?m)^/\* \S*/math\.h:.*?\*/ [^(]*?\b([a-z]\w*) \(`).FindAllStringSubmatch(read(t, dir, "declared"), -1) {
		functions = append(functions, match[1])
	}
	if !slices.Contains(functions, "ceill") {
		t.Fatalf("the declarations of <math.h> were not understood: %v", functions)
	}
	return functions
}
